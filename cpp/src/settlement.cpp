#include "settlement.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <vector>

namespace smart_invest::detail {
namespace {

/// Amounts below this share of the LP's scale are a solver's rounding.
constexpr double noise_share = 1e-11;

/// A column's value, brought within the bounds that a solver may miss by its tolerance.
double bounded(const HourlyLp& lp, const LpSolver& solution, std::size_t family, std::size_t lead) {
    const Family& columns = lp.families[family];
    return std::clamp(solution.value(family, lead), columns.lower[lead], columns.upper[lead]);
}

/// The cost of a column's value, counted as a column per segment counts it.
double curve_cost(const HourlyLp& lp, const Family& family, std::size_t lead, double value) {
    double cost = 0;
    for (std::size_t i = 0; i < family.segment_count(); ++i) {
        const double start = lp.breakpoint(family, i, lead);
        const double reached = std::clamp(value, start, lp.breakpoint(family, i + 1, lead));
        cost += family.segments[i].slope * (i == 0 ? reached : reached - start);
    }
    return lp.weight(family, lead) * cost;
}

}  // namespace

double Settlement::noise_mw() const { return noise_share * formulation_->lp().scale; }

void Settlement::settle(const LpSolver& solution, std::span<const double> variable,
                        Dispatch& dispatch) {
    const HourlyLp& lp = formulation_->lp();
    settle_ramped_plant(solution, dispatch);
    const double freed_mw = settle_stores(solution, dispatch);
    formulation_->merit_order().split(lp, 0, solution.value(HourlyLp::merit, 0), noise_mw(),
                                      parts_);
    if (freed_mw > noise_mw()) {
        curtail(freed_mw);
    }
    share_out(parts_, variable, 0, dispatch.technologies);

    dispatch.load_mw = lp.demand[0];
    dispatch.unserved_mw = parts_.unserved_mw;
    dispatch.spilled_mw = parts_.spilled_mw;
    dispatch.cost_usd = system_->operation().unserved_usd_per_mwh * dispatch.unserved_mw;
    for (const Dispatch::Entry& entry : dispatch.technologies) {
        dispatch.cost_usd += entry.cost_usd;
    }
}

void Settlement::settle_ramped_plant(const LpSolver& solution, Dispatch& dispatch) const {
    const HourlyLp& lp = formulation_->lp();
    for (const Formulation::RampedPlant& plant : formulation_->plants()) {
        Dispatch::Entry& entry = dispatch.technologies[plant.technology];
        run_stack(plant.technology, plant.capacity_mw, bounded(lp, solution, plant.output, 0),
                  entry);
        if (plant.notice_h > 0) {
            entry.committed_mw = lp.families[plant.output].upper[0];
            entry.commitment_mw = bounded(lp, solution, plant.output, plant.notice_h);
        }
    }
}

/// Keeps each store's change of level and nets its flows. Returns the power that this frees.
double Settlement::settle_stores(const LpSolver& solution, Dispatch& dispatch) const {
    const HourlyLp& lp = formulation_->lp();
    double freed_mw = 0;
    for (const Formulation::Store& store : formulation_->stores()) {
        Dispatch::Entry& entry = dispatch.technologies[store.technology];
        entry.level_mwh = bounded(lp, solution, store.level, 0);
        const double gain_mwh = entry.level_mwh - lp.families[store.level].settled;
        const double charge_mw = std::max(gain_mwh, 0.0) / store.kind.charge_efficiency;
        const double drawn_mwh = std::max(-gain_mwh, 0.0);
        entry.output_mw = drawn_mwh * store.kind.discharge_efficiency - charge_mw;
        entry.cost_usd = charge_mw * store.kind.charge_usd_per_mwh +
                         drawn_mwh * store.kind.discharge_usd_per_mwh;
        freed_mw += entry.output_mw -
                    (solution.value(store.discharge, 0) - solution.value(store.charge, 0));
    }
    return freed_mw;
}

/// Takes freed power from the variable technologies, dearest first, and spills the rest.
void Settlement::curtail(double freed_mw) {
    for (double& group_mw : std::views::reverse(parts_.group_mw)) {
        const double cut_mw = std::min(group_mw, freed_mw);
        group_mw -= cut_mw;
        freed_mw -= cut_mw;
    }
    parts_.spilled_mw += freed_mw;
}

void Settlement::share_out(const MeritOrder::Parts& parts, std::span<const double> variable,
                           std::size_t lead, std::span<Dispatch::Entry> entries) const {
    const MeritOrder& merit_order = formulation_->merit_order();
    const auto possible_mw = [&](const MeritOrder::Source& source) {
        return source.capacity_mw * variable[source.series * formulation_->lp().horizon + lead];
    };
    for (std::size_t g = 0; g < parts.group_mw.size(); ++g) {
        const auto& sources = merit_order.groups()[g].sources;
        double supply_mw = 0;
        for (const MeritOrder::Source& source : sources) {
            supply_mw += possible_mw(source);
        }
        const bool curtailed = supply_mw - parts.group_mw[g] > noise_mw();
        const double used = curtailed ? parts.group_mw[g] / supply_mw : 1;
        for (const MeritOrder::Source& source : sources) {
            Dispatch::Entry& entry = entries[source.technology];
            entry.output_mw = used * possible_mw(source);
            entry.curtailed_mw = possible_mw(source) - entry.output_mw;
            entry.cost_usd = source.price * entry.output_mw;
        }
    }
    for (const MeritOrder::Plant& plant : merit_order.plants()) {
        run_stack(plant.technology, plant.capacity_mw, plant.output_mw(parts.plant_mw),
                  entries[plant.technology]);
    }
}

void Settlement::run_stack(std::size_t technology, double capacity_mw, double output_mw,
                           Dispatch::Entry& entry) const {
    const Stack::Use use = system_->stack(technology).use(output_mw / capacity_mw);
    entry.output_mw = output_mw;
    entry.cost_usd = use.usd * capacity_mw;
    entry.emissions_t = {};
    entry.emissions_t.add(use.t, capacity_mw);
}

void Settlement::advance(const Dispatch& dispatch, State& state) const {
    ++state.hour;
    for (const Formulation::Store& store : formulation_->stores()) {
        state.level_mwh[store.technology] = dispatch.technologies[store.technology].level_mwh;
    }
    for (const Formulation::RampedPlant& plant : formulation_->plants()) {
        const Dispatch::Entry& entry = dispatch.technologies[plant.technology];
        state.output_mw[plant.technology] = entry.output_mw;
        if (std::vector<double>& committed = state.committed_mw[plant.technology];
            !committed.empty()) {
            std::ranges::copy(std::span(committed).subspan(1), committed.begin());
            committed.back() = entry.commitment_mw;
        }
    }
}

Plan Settlement::plan(const LpSolver& solution, std::span<const double> variable) const {
    const HourlyLp& lp = formulation_->lp();
    const MeritOrder& merit_order = formulation_->merit_order();
    const std::size_t count = system_->technologies().size();
    const std::vector zeros(count, std::vector(lp.horizon, 0.0));
    Plan plan{.objective = merit_order.objective_offset(lp),
              .output_mw = zeros,
              .charge_mw = zeros,
              .level_mwh = zeros};

    MeritOrder::Parts parts;
    std::vector<Dispatch::Entry> entries(count);
    for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
        for (std::size_t family = 0; family < lp.families.size(); ++family) {
            plan.objective +=
                curve_cost(lp, lp.families[family], lead, solution.value(family, lead));
        }
        merit_order.split(lp, lead, solution.value(HourlyLp::merit, lead), noise_mw(), parts);
        share_out(parts, variable, lead, entries);
        plan.unserved_mw.push_back(parts.unserved_mw);
        plan.spilled_mw.push_back(parts.spilled_mw);
        for (std::size_t i = 0; i < count; ++i) {
            plan.output_mw[i][lead] = entries[i].output_mw;
        }
        for (const Formulation::RampedPlant& plant : formulation_->plants()) {
            plan.output_mw[plant.technology][lead] = bounded(lp, solution, plant.output, lead);
        }
        for (const Formulation::Store& store : formulation_->stores()) {
            plan.output_mw[store.technology][lead] = bounded(lp, solution, store.discharge, lead);
            plan.charge_mw[store.technology][lead] = bounded(lp, solution, store.charge, lead);
            plan.level_mwh[store.technology][lead] = bounded(lp, solution, store.level, lead);
        }
    }
    return plan;
}

}  // namespace smart_invest::detail
