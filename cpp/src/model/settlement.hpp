#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hourly_lp.hpp"
#include "model/hourly_model.hpp"
#include "model/merit_order.hpp"
#include "smart_invest/stepper.hpp"

namespace smart_invest::detail {

/// Turns a solved LP back into technologies: the settled hour, and the plan.
class Settlement {
public:
    /// Both must outlive it.
    Settlement(const System& system, const HourlyModel& model)
        : system_(&system),
          model_(&model),
          merit_mw_(model.flow_count()),
          surplus_mw_(model.lp().zones) {}

    /// Implements lead 0, and moves `state` past it. `solution` must outlive any call of plan().
    void settle(const Solution& solution, Dispatch& dispatch, State& state);

    /// Pays the providers of the hour that was last settled, at the reserves' prices in `dispatch`.
    ///
    /// Who holds a reserve is a tie wherever there is headroom to spare. Its price is then 0, so no
    /// revenue depends on that.
    void pay_providers(Dispatch& dispatch) const;

    /// Of the hour that was last settled.
    [[nodiscard]] Plan plan() const;

    // For components, as they settle.

    [[nodiscard]] const HourlyModel& model() const { return *model_; }

    /// A flow in this hour.
    [[nodiscard]] double value(std::size_t flow) const {
        return model_->is_in_merit_order(flow) ? merit_mw_[flow] : planned(flow, 0);
    }

    /// A flow outside the merit order at any lead, brought within the bounds that a solver may miss
    /// by its tolerance.
    [[nodiscard]] double planned(std::size_t flow, std::size_t lead) const {
        const Family& columns = model_->columns(flow);
        return std::clamp(solved(flow, lead), columns.lower[lead], columns.upper[lead]);
    }

    /// The same, just as the solver left it in the rows.
    [[nodiscard]] double solved(std::size_t flow, std::size_t lead = 0) const {
        return solution_->value(model_->family_of(flow), lead);
    }

    /// What a series adds to the prices of a flow in this hour.
    [[nodiscard]] double hourly_price(std::size_t flow) const {
        return model_->columns(flow).added_at(0);
    }

    /// Notes power that a component gives beyond its plan. It is curtailed, or else spilled.
    void add_surplus(std::size_t zone, double mw) { surplus_mw_[zone] += mw; }

private:
    [[nodiscard]] double noise_mw() const;
    [[nodiscard]] double shortfall_mw(const Requirement& requirement, std::size_t lead) const;
    void split(std::size_t zone, std::size_t lead, MeritOrder::Parts& parts) const;
    void curtail(double surplus_mw);
    void share_out(std::size_t zone, const MeritOrder::Parts& parts, std::size_t lead,
                   std::vector<double>& flow_mw) const;

    const System* system_;
    const HourlyModel* model_;
    const Solution* solution_ = nullptr;
    MeritOrder::Parts parts_;
    std::vector<double> merit_mw_;    ///< By flow.
    std::vector<double> surplus_mw_;  ///< By zone.
};

}  // namespace smart_invest::detail
