#include "model/kinds/plant.hpp"

#include <algorithm>

#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/settlement.hpp"
#include "model/ties.hpp"

namespace smart_invest::detail {
namespace {

double tie_usd_per_mwh(const System& system, std::size_t technology) {
    std::size_t rank = 0;
    for (std::size_t i = 0; i <= technology; ++i) {
        rank += system.stack(i).bands().empty() ? 0U : 1U;
    }
    return ties::plant_usd_per_mwh(rank);
}

/// Plant that retires keeps the widths of its units, and so loses the dearest first.
double least_stack_mw(const System& system, std::size_t technology) {
    const Technology& plant = system.technologies()[technology];
    const Stack& stack = system.stack(technology);
    return plant.size.retire && stack.bands().size() > 1 ? stack.total_mw() * plant.availability
                                                         : 0;
}

}  // namespace

void check_plant(std::span<const Unit> units, std::size_t bands, Ramps ramps,
                 const std::string& key) {
    require_count(units.size(), 1, max_bands, "the number of units of ", key);
    require_count(bands, 0, max_bands, key, ".bands");
    require(ramps.up, not_negative, key, ".ramp_up");
    require(ramps.down, not_negative, key, ".ramp_down");
    for (std::size_t i = 0; i < units.size(); ++i) {
        const Unit& unit = units[i];
        require(unit.capacity_mw, not_negative, key, ".units[", i, "].capacity_mw");
        require(unit.cost_usd_per_mwh, any_number, key, ".units[", i, "].cost_usd_per_mwh");
        // A rate may be negative: biomass with capture removes CO2.
        require(unit.t_per_mwh.co2, any_number, key, ".units[", i, "].t_per_mwh.co2");
        require(unit.t_per_mwh.so2, any_number, key, ".units[", i, "].t_per_mwh.so2");
        require(unit.t_per_mwh.nox, any_number, key, ".units[", i, "].t_per_mwh.nox");
    }
}

Plant::Plant(const System& system, std::size_t technology, Formulation& formulation)
    : technology_(technology),
      capacity_mw_(system.available(technology)),
      stack_(&system.stack(technology)),
      output_(formulation.add(Flow{.label = system.technologies()[technology].name,
                                   .technology = technology,
                                   .entries = {{HourlyLp::balance, 1}},
                                   .size = available(system, technology),
                                   .stack = stack_,
                                   .least_stack_mw = least_stack_mw(system, technology),
                                   .tie_usd_per_mwh = tie_usd_per_mwh(system, technology),
                                   .may_spill = stack_->bands()[0].usd_per_mwh < 0})),
      stack_mw_(formulation.flows[output_].stack_mw()) {}

void Plant::settle(Settlement& settlement, Dispatch::Entry& entry) const {
    entry.output_mw = settlement.value(output_);
    const Stack::Use use = stack_->use(entry.output_mw / stack_mw_);
    entry.cost_usd = use.usd * stack_mw_;
    entry.emissions_t = {};
    entry.emissions_t.add(use.t, stack_mw_);
}

// A ramp of the whole capacity never binds, so a larger one need not widen the LP's numbers.
RampedPlant::RampedPlant(Ramps ramps, const System& system, std::size_t technology,
                         Formulation& formulation)
    : Plant(system, technology, formulation),
      ramps_{std::min(ramps.up, 1.0), std::min(ramps.down, 1.0)} {
    const std::string& name = system.technologies()[technology].name;
    const std::size_t row =
        formulation.add(Row{.label = name + "_plant", .technology = technology, .cyclic = false});
    Flow& output = formulation.flows[output_];
    output.entries.insert(output.entries.end(), {{row, -1}, {row, 1, true}});
    output.may_spill |= ramps.bind();
    ramp_ = formulation.add(Flow{.label = name + "_ramp",
                                 .technology = technology,
                                 .role = Flow::Role::slack,
                                 .entries = {{row, 1}},
                                 .size = available(system, technology),
                                 .least = -ramps_.down,
                                 .most = ramps_.up,
                                 .bounds_vary = true});
}

void RampedPlant::patch(const Outlook& outlook, HourlyModel& model) const {
    Family& output = model.columns(output_);
    Family& ramp = model.columns(ramp_);
    output.settled = outlook.state->output_mw[technology_];
    limit_ramp(*outlook.state, output, ramp);
    // A run's first hour has no ramp limit.
    if (outlook.state->hour == 0) {
        ramp.lower[0] = -output.settled;
        ramp.upper[0] = capacity_mw_;
    }
}

void RampedPlant::limit_ramp(const State& /*state*/, const Family& /*output*/, Family& ramp) const {
    std::ranges::fill(ramp.lower, -ramps_.down * capacity_mw_);
    std::ranges::fill(ramp.upper, ramps_.up * capacity_mw_);
}

void RampedPlant::advance(const Dispatch::Entry& entry, State& state) const {
    state.output_mw[technology_] = entry.output_mw;
}

}  // namespace smart_invest::detail
