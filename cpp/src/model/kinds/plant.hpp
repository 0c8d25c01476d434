#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "model/component.hpp"
#include "model/formulation.hpp"

// What fast and slow plant share: a supply stack, and ramp limits on its total.
namespace smart_invest::detail {

/// Shares of capacity an hour.
struct Ramps {
    double up;
    double down;

    [[nodiscard]] bool bind() const { return up < 1 || down < 1; }
};

void check_plant(std::span<const Unit> units, std::size_t bands, Ramps ramps,
                 const std::string& key);

/// Plant whose hours do not depend on each other.
class Plant : public Component {
public:
    Plant(const System& system, std::size_t technology, Formulation& formulation);

    void settle(Settlement& settlement, Dispatch::Entry& entry) const override;

protected:
    std::size_t technology_;
    double capacity_mw_;
    const Stack* stack_;
    std::size_t output_;
    double stack_mw_;
};

/// The paper's equations 6 to 13: ramp = output − the hour before's, and its bounds are the limits.
class RampedPlant : public Plant {
public:
    RampedPlant(Ramps ramps, const System& system, std::size_t technology,
                Formulation& formulation);

    void patch(const Outlook& outlook, HourlyModel& model) const override;
    void advance(const Dispatch::Entry& entry, State& state) const override;

protected:
    /// Sets the ramp's bounds at every lead, by default to shares of the capacity.
    virtual void limit_ramp(const State& state, const Family& output, Family& ramp) const;

    Ramps ramps_;
    std::size_t ramp_ = 0;
};

}  // namespace smart_invest::detail
