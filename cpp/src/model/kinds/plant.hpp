#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/component.hpp"
#include "model/formulation.hpp"

// What fast and slow plant share: a supply stack, and any ramp limits on its total.
namespace smart_invest::detail {

/// Shares of capacity an hour.
struct Ramps {
    double up = 1;
    double down = 1;

    [[nodiscard]] bool bind() const { return up < 1 || down < 1; }
};

void check_plant(std::span<const Unit> units, std::size_t bands, Ramps ramps,
                 const std::string& key);

/// Moves commitments on by the hour that was settled.
void commit(const Dispatch::Entry& entry, std::vector<double>& committed_mw);

std::unique_ptr<Component> declare_online(const Slow& kind, Online online, const System& system,
                                          std::size_t technology, Formulation& formulation);

class Plant : public Component {
public:
    /// It must give `min_output` of all that it could.
    Plant(const System& system, std::size_t technology, Formulation& formulation,
          double min_output = 0);

    /// The paper's equations 6 to 13: ramp = output − the hour before's, within the limits.
    void add_ramp(Ramps ramps, Formulation& formulation);

    [[nodiscard]] Headroom add_headroom(Formulation& formulation) const override;

    /// A kind that narrows the output's bounds does so first.
    void patch(const Outlook& outlook, HourlyModel& model) const override;
    void settle(Settlement& settlement, Dispatch::Entry& entry) const override;
    void advance(const Settlement& settlement, const Dispatch::Entry& entry,
                 State& state) const override;

protected:
    /// Sets the ramp's bounds at every lead, by default to shares of the capacity.
    virtual void limit_ramp(const State& state, const Family& output, Family& ramp) const;

    /// The capacity, times any profile.
    [[nodiscard]] double most_mw_at(const Outlook& outlook, std::size_t lead) const {
        return profile_ ? capacity_mw_ * outlook.window(*profile_)[lead] : capacity_mw_;
    }

    std::size_t technology_;
    double capacity_mw_;
    const Stack* stack_;
    std::optional<std::size_t> profile_;
    std::size_t output_;
    double stack_mw_;
    /// Set if the output's only hourly bounds are caps, on so many of the first leads.
    std::optional<std::size_t> only_capped_h_;
    Ramps ramps_;
    std::optional<std::size_t> ramp_;
};

}  // namespace smart_invest::detail
