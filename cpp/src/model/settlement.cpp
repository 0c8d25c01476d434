#include "model/settlement.hpp"

#include <ranges>
#include <span>

#include "price.hpp"

namespace smart_invest::detail {
namespace {

void report(const Flow& flow, std::size_t lead, double value, Plan& plan) {
    switch (flow.role) {
        case Flow::Role::output:
            plan.output_mw[flow.technology][lead] = value;
            break;
        case Flow::Role::demand:
            plan.output_mw[flow.technology][lead] -= value;
            break;
        case Flow::Role::charge:
            plan.charge_mw[flow.technology][lead] = value;
            break;
        case Flow::Role::level:
        case Flow::Role::last_level:
            plan.level_mwh[flow.technology][lead] += value;
            break;
        case Flow::Role::inflow:
            plan.inflow_mw[flow.technology][lead] = value;
            break;
        case Flow::Role::online:
            plan.online_mw[flow.technology][lead] = value;
            break;
        case Flow::Role::slack:
            break;
    }
}

}  // namespace

double Settlement::noise_mw() const { return noise_share * model_->lp().scale; }

void Settlement::settle(const Solution& solution, Dispatch& dispatch, State& state) {
    const auto settle_parts = [&](std::span<const HourlyModel::Part> parts) {
        for (const auto& [technology, component] : parts) {
            component->settle(*this, dispatch.technologies[technology]);
            component->advance(*this, dispatch.technologies[technology], state);
        }
    };
    solution_ = &solution;
    surplus_mw_ = 0;
    // The merit order goes last, since it takes up any surplus that the others leave.
    settle_parts(model_->parts_with_columns());
    split(0, parts_);
    if (surplus_mw_ > noise_mw()) {
        curtail_surplus();
    }
    share_out(parts_, 0, merit_mw_);
    settle_parts(model_->parts_in_merit_order());
    ++state.hour;

    dispatch.load_mw = model_->lp().demand[0];
    dispatch.unserved_mw = parts_.unserved_mw;
    dispatch.spilled_mw = parts_.spilled_mw;
    dispatch.cost_usd = system_->operation().unserved_usd_per_mwh * dispatch.unserved_mw;
    for (const Dispatch::Entry& entry : dispatch.technologies) {
        dispatch.cost_usd += entry.cost_usd;
    }
}

void Settlement::split(std::size_t lead, MeritOrder::Parts& parts) const {
    model_->merit_order().split(model_->lp(), lead, solution_->value(HourlyLp::merit, lead),
                                noise_mw(), parts);
}

/// Takes the surplus from the variable technologies, dearest first, and spills the rest.
void Settlement::curtail_surplus() {
    for (double& group_mw : std::views::reverse(parts_.group_mw)) {
        const double cut_mw = std::min(group_mw, surplus_mw_);
        group_mw -= cut_mw;
        surplus_mw_ -= cut_mw;
    }
    parts_.spilled_mw += surplus_mw_;
}

/// Gives each flow of the merit order its part. A group is curtailed in proportion to its offers.
void Settlement::share_out(const MeritOrder::Parts& parts, std::size_t lead,
                           std::vector<double>& flow_mw) const {
    const MeritOrder& merit_order = model_->merit_order();
    for (std::size_t g = 0; g < parts.group_mw.size(); ++g) {
        const std::vector<std::size_t>& flows = merit_order.groups()[g].flows;
        double supply_mw = 0;
        for (const std::size_t flow : flows) {
            supply_mw += model_->offer_mw(flow)[lead];
        }
        const bool curtailed = supply_mw - parts.group_mw[g] > noise_mw();
        const double used = curtailed ? parts.group_mw[g] / supply_mw : 1;
        for (const std::size_t flow : flows) {
            flow_mw[flow] = used * model_->offer_mw(flow)[lead];
        }
    }
    for (const MeritOrder::Plant& plant : merit_order.plants()) {
        flow_mw[plant.flow] = plant.output_mw(parts.plant_mw);
    }
}

Plan Settlement::plan() const {
    const HourlyLp& lp = model_->lp();
    const std::vector zeros(system_->technologies().size(), std::vector(lp.horizon, 0.0));
    Plan plan{.objective = model_->merit_order().objective_offset(lp),
              .output_mw = zeros,
              .charge_mw = zeros,
              .level_mwh = zeros,
              .inflow_mw = zeros,
              .online_mw = zeros};

    MeritOrder::Parts parts;
    std::vector<double> merit_mw(model_->flow_count());
    for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
        for (std::size_t family = 0; family < lp.families.size(); ++family) {
            plan.objective += lp.cost(lp.families[family], lead, solution_->value(family, lead));
        }
        split(lead, parts);
        share_out(parts, lead, merit_mw);
        plan.unserved_mw.push_back(parts.unserved_mw);
        plan.spilled_mw.push_back(parts.spilled_mw);
        for (std::size_t flow = 0; flow < merit_mw.size(); ++flow) {
            const bool in_merit = model_->family_of(flow) == HourlyLp::merit;
            report(model_->flow(flow), lead, in_merit ? merit_mw[flow] : planned(flow, lead), plan);
        }
    }
    return plan;
}

}  // namespace smart_invest::detail
