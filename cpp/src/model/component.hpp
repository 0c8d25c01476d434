#pragma once

#include <cstddef>
#include <span>

#include "smart_invest/stepper.hpp"

namespace smart_invest::detail {

class Formulation;
struct Headroom;
class HourlyModel;
class Settlement;

/// What is known when an hour is planned.
struct Outlook {
    const State* state;
    double theta;
    std::span<const double> load_mw;   ///< By lead.
    std::span<const double> variable;  ///< A horizon of each followed series in turn.

    [[nodiscard]] std::span<const double> window(std::size_t series) const {
        return variable.subspan(series * load_mw.size(), load_mw.size());
    }
};

/// A technology's part in each hour of a run. One of no capacity is never called.
class Component {
public:
    Component() = default;
    Component(const Component&) = delete;
    Component(Component&&) = delete;
    Component& operator=(const Component&) = delete;
    Component& operator=(Component&&) = delete;
    virtual ~Component() = default;

    /// Adds the rows that limit the reserve that it holds. It is called once, and only if a reserve
    /// names it, which Traits::holds_reserve allows.
    [[nodiscard]] virtual Headroom add_headroom(Formulation& formulation) const;

    /// Gives its flows this hour's bounds, and their values in the hour before. Those with columns
    /// of their own have followed their series already.
    virtual void patch(const Outlook& /*outlook*/, HourlyModel& /*model*/) const {}

    /// Says what it did in the hour that was solved.
    virtual void settle(Settlement& settlement, Dispatch::Entry& entry) const = 0;

    /// Moves its part of the state past that hour.
    virtual void advance(const Settlement& /*settlement*/, const Dispatch::Entry& /*entry*/,
                         State& /*state*/) const {}

    /// Throws InputError if it could not go on from a state whose values are each within range.
    virtual void check(const State& /*state*/) const {}
};

}  // namespace smart_invest::detail
