#pragma once

#include <span>

#include "formulation.hpp"
#include "hourly_lp.hpp"
#include "merit_order.hpp"
#include "smart_invest/stepper.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest::detail {

/// Turns a solved LP back into technologies: the settled hour, and the plan.
class Settlement {
public:
    /// Both must outlive it.
    Settlement(const System& system, const Formulation& formulation)
        : system_(&system), formulation_(&formulation) {}

    /// Implements lead 0 and commits slow plant. `variable` is as given to Formulation::patch.
    void settle(const LpSolver& solution, std::span<const double> variable, Dispatch& dispatch);

    /// Moves `state` past the hour that was just settled.
    void advance(const Dispatch& dispatch, State& state) const;

    [[nodiscard]] Plan plan(const LpSolver& solution, std::span<const double> variable) const;

private:
    [[nodiscard]] double noise_mw() const;
    [[nodiscard]] double settle_stores(const LpSolver& solution, Dispatch& dispatch) const;
    void settle_ramped_plant(const LpSolver& solution, Dispatch& dispatch) const;
    void curtail(double freed_mw);
    void share_out(const MeritOrder::Parts& parts, std::span<const double> variable,
                   std::size_t lead, std::span<Dispatch::Entry> entries) const;
    void run_stack(std::size_t technology, double capacity_mw, double output_mw,
                   Dispatch::Entry& entry) const;

    const System* system_;
    const Formulation* formulation_;
    MeritOrder::Parts parts_;
};

}  // namespace smart_invest::detail
