#include "model/settlement.hpp"

#include <ranges>
#include <span>
#include <utility>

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
        case Flow::Role::forward:
        case Flow::Role::back:
            plan.flow_mw[flow.technology][lead] += flow.role == Flow::Role::back ? -value : value;
            plan.output_mw[flow.technology][lead] -= (1 - flow.entries[1].coefficient) * value;
            break;
        case Flow::Role::slack:
        case Flow::Role::held:
        case Flow::Role::requirement:
        case Flow::Role::shortfall:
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
    // The merit order goes last, since it takes up any surplus that the others leave.
    settle_parts(model_->parts_with_columns());
    dispatch.load_mw = dispatch.unserved_mw = dispatch.spilled_mw = 0;
    const HourlyLp& lp = model_->lp();
    for (std::size_t zone = 0; zone < lp.zones; ++zone) {
        split(zone, 0, parts_);
        if (const double surplus_mw = std::exchange(surplus_mw_[zone], 0);
            surplus_mw > noise_mw()) {
            curtail(surplus_mw);
        }
        share_out(zone, parts_, 0, merit_mw_);
        const double load_mw = lp.demand[zone * lp.horizon];
        dispatch.load_mw += dispatch.zones.empty() || system_->is_electric(zone) ? load_mw : 0;
        dispatch.unserved_mw += parts_.unserved_mw;
        dispatch.spilled_mw += parts_.spilled_mw;
        if (!dispatch.zones.empty()) {
            dispatch.zones[zone] = {load_mw, parts_.unserved_mw, parts_.spilled_mw};
        }
    }
    settle_parts(model_->parts_in_merit_order());
    ++state.hour;

    dispatch.cost_usd = system_->operation().unserved_usd_per_mwh * dispatch.unserved_mw;
    for (const Dispatch::Entry& entry : dispatch.technologies) {
        dispatch.cost_usd += entry.cost_usd;
    }
    for (std::size_t i = 0; i < dispatch.reserves.size(); ++i) {
        const Requirement& requirement = model_->requirements()[i];
        Dispatch::Reserve& reserve = dispatch.reserves[i];
        reserve.required_mw = -model_->columns(requirement.slack).upper[0];
        reserve.shortfall_mw = shortfall_mw(requirement, 0);
        dispatch.cost_usd += model_->flow(requirement.shortfall).usd_per_mwh * reserve.shortfall_mw;
    }
}

double Settlement::shortfall_mw(const Requirement& requirement, std::size_t lead) const {
    const double mw = planned(requirement.shortfall, lead);
    return mw > noise_mw() ? mw : 0;
}

void Settlement::pay_providers(Dispatch& dispatch) const {
    for (Dispatch::Entry& entry : dispatch.technologies) {
        entry.reserve_revenue_usd = 0;
    }
    for (std::size_t i = 0; i < dispatch.reserves.size(); ++i) {
        for (const std::size_t held : model_->requirements()[i].held) {
            dispatch.technologies[model_->flow(held).technology].reserve_revenue_usd +=
                dispatch.reserves[i].price_usd_per_mwh * value(held);
        }
    }
}

void Settlement::split(std::size_t zone, std::size_t lead, MeritOrder::Parts& parts) const {
    model_->merit_order(zone).split(model_->lp(), lead, solution_->value(zone, lead), noise_mw(),
                                    parts);
}

/// Takes the surplus from the variable technologies, highest price first, and spills the rest.
void Settlement::curtail(double surplus_mw) {
    for (double& group_mw : std::views::reverse(parts_.group_mw)) {
        const double cut_mw = std::min(group_mw, surplus_mw);
        group_mw -= cut_mw;
        surplus_mw -= cut_mw;
    }
    parts_.spilled_mw += surplus_mw;
}

/// Gives each flow of the merit order its part. A group is curtailed in proportion to its offers.
void Settlement::share_out(std::size_t zone, const MeritOrder::Parts& parts, std::size_t lead,
                           std::vector<double>& flow_mw) const {
    const MeritOrder& merit_order = model_->merit_order(zone);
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
    Plan plan{.objective = model_->objective_offset(),
              .unserved_mw = std::vector(lp.horizon, 0.0),
              .spilled_mw = std::vector(lp.horizon, 0.0),
              .output_mw = zeros,
              .charge_mw = zeros,
              .level_mwh = zeros,
              .inflow_mw = zeros,
              .online_mw = zeros,
              .flow_mw = zeros};

    MeritOrder::Parts parts;
    std::vector<double> merit_mw(model_->flow_count());
    for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
        for (std::size_t family = 0; family < lp.families.size(); ++family) {
            plan.objective += lp.cost(lp.families[family], lead, solution_->value(family, lead));
        }
        for (std::size_t zone = 0; zone < lp.zones; ++zone) {
            split(zone, lead, parts);
            share_out(zone, parts, lead, merit_mw);
            plan.unserved_mw[lead] += parts.unserved_mw;
            plan.spilled_mw[lead] += parts.spilled_mw;
        }
        for (std::size_t flow = 0; flow < merit_mw.size(); ++flow) {
            const bool in_merit = model_->is_in_merit_order(flow);
            report(model_->flow(flow), lead, in_merit ? merit_mw[flow] : planned(flow, lead), plan);
        }
    }
    for (const Requirement& requirement : model_->requirements()) {
        std::vector<double>& by_lead = plan.reserve_shortfall_mw.emplace_back(lp.horizon);
        for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
            by_lead[lead] = shortfall_mw(requirement, lead);
        }
    }
    return plan;
}

}  // namespace smart_invest::detail
