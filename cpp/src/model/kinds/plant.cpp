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

/// Plant that retires keeps the widths of its units, and so loses those at the top of its stack:
/// the most expensive, counting any shadow price of CO2.
double least_stack_mw(const System& system, std::size_t technology) {
    const Technology& plant = system.technologies()[technology];
    const Stack& stack = system.stack(technology);
    const auto [cheapest, highest] = std::ranges::minmax(stack.bands(), {}, &Band::usd_per_mwh);
    const bool has_units = cheapest.usd_per_mwh < highest.usd_per_mwh;
    return plant.size.retire && has_units ? stack.total_mw() * plant.availability : 0;
}

/// A profile or a commitment can put the output's bounds beyond the ramp's reach, if only by
/// rounding. The ramp then gives way by just that much.
void give_way(const Family& output, Family& ramp) {
    double least_mw = output.settled;
    double most_mw = output.settled;
    for (std::size_t lead = 0; lead < ramp.lower.size(); ++lead) {
        least_mw += ramp.lower[lead];
        most_mw += ramp.upper[lead];
        if (least_mw > output.upper[lead]) {
            ramp.lower[lead] -= least_mw - output.upper[lead];
        } else if (most_mw < output.lower[lead]) {
            ramp.upper[lead] += output.lower[lead] - most_mw;
        }
        least_mw = std::clamp(least_mw, output.lower[lead], output.upper[lead]);
        most_mw = std::clamp(most_mw, output.lower[lead], output.upper[lead]);
    }
}

/// The same where the output has no lower bound and only its first `leads` are capped. It is the
/// paper's case, and a few percent of its time.
void give_way_down(const Family& output, Family& ramp, std::size_t leads) {
    double least_mw = output.settled;
    for (std::size_t lead = 0; lead < leads; ++lead) {
        least_mw += ramp.lower[lead];
        if (least_mw > output.upper[lead]) {
            ramp.lower[lead] -= least_mw - output.upper[lead];
            least_mw = output.upper[lead];
        }
    }
}

}  // namespace

void check_plant(std::span<const Unit> units, std::size_t bands, Ramps ramps,
                 const std::string& key) {
    require_count(units.size(), 1, max_bands, "the number of units of ", key);
    require_count(bands, 0, max_bands, key, ".bands");
    require_key(ramps.up, key, "ramp_up");
    require_key(ramps.down, key, "ramp_down");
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

void commit(const Dispatch::Entry& entry, std::vector<double>& committed_mw) {
    std::ranges::copy(std::span(committed_mw).subspan(1), committed_mw.begin());
    committed_mw.front() = entry.committed_mw;
    committed_mw.back() = entry.commitment_mw;
}

Plant::Plant(const System& system, std::size_t technology, Formulation& formulation,
             double min_output)
    : technology_(technology),
      capacity_mw_(system.available(technology)),
      stack_(&system.stack(technology)),
      profile_(find_series(system, technology, "profile")),
      output_(
          formulation.add(Flow{.label = system.technologies()[technology].name,
                               .technology = technology,
                               .entries = {{system.zone_of(technology), 1}},
                               .size = available(system, technology),
                               .least = min_output,
                               .series = profile_,
                               .stack = stack_,
                               .least_stack_mw = least_stack_mw(system, technology),
                               .steering_usd_per_mwh = tie_usd_per_mwh(system, technology),
                               .price_series = find_series(system, technology, "price"),
                               .may_spill = min_output > 0 || stack_->bands()[0].usd_per_mwh < 0})),
      stack_mw_(formulation.flows[output_].stack_mw()),
      only_capped_h_(profile_ || min_output > 0 ? std::nullopt : std::optional<std::size_t>(0)) {}

void Plant::add_ramp(Ramps ramps, Formulation& formulation) {
    // A ramp of the whole capacity never binds, so a larger one need not widen the LP's numbers.
    ramps_ = {std::min(ramps.up, 1.0), std::min(ramps.down, 1.0)};
    Flow& output = formulation.flows[output_];
    const std::size_t row = formulation.add(
        Row{.label = output.label + "_plant", .technology = technology_, .cyclic = false});
    output.entries.insert(output.entries.end(), {{row, -1}, {row, 1, true}});
    output.may_spill |= ramps.bind();
    // These are the widest that a run can see, and under a profile the limits may give way.
    ramp_ = formulation.add(Flow{.label = output.label + "_ramp",
                                 .technology = technology_,
                                 .role = Flow::Role::slack,
                                 .entries = {{row, 1}},
                                 .size = output.size,
                                 .least = profile_ ? -1 : -ramps_.down,
                                 .most = profile_ ? 1 : ramps_.up,
                                 .bounds_vary = true});
}

/// Output + reserve ≤ the capacity, times any profile.
Headroom Plant::add_headroom(Formulation& formulation) const {
    const Amount size = formulation.flows[output_].size;
    const std::string label = formulation.flows[output_].label + "_headroom";
    const std::size_t row = formulation.add(Row{label, technology_});
    formulation.flows[output_].entries.push_back({row, 1});
    // Its upper bound lies beyond what the row allows.
    formulation.add(Flow{.label = label,
                         .technology = technology_,
                         .role = Flow::Role::slack,
                         .entries = {{row, 1}},
                         .size = size,
                         .least = -1,
                         .series = profile_});
    return {{{row, 1}}, size};
}

void Plant::patch(const Outlook& outlook, HourlyModel& model) const {
    if (!ramp_) {
        return;
    }
    Family& output = model.columns(output_);
    Family& ramp = model.columns(*ramp_);
    output.settled = outlook.state->output_mw[technology_];
    limit_ramp(*outlook.state, output, ramp);
    // A run's first hour has no ramp limit.
    if (outlook.state->hour == 0) {
        ramp.lower[0] = -output.settled;
        ramp.upper[0] = capacity_mw_;
    }
    if (only_capped_h_) {
        give_way_down(output, ramp, *only_capped_h_);
    } else {
        give_way(output, ramp);
    }
}

void Plant::limit_ramp(const State& /*state*/, const Family& /*output*/, Family& ramp) const {
    std::ranges::fill(ramp.lower, -ramps_.down * capacity_mw_);
    std::ranges::fill(ramp.upper, ramps_.up * capacity_mw_);
}

void Plant::settle(Settlement& settlement, Dispatch::Entry& entry) const {
    entry.output_mw = settlement.value(output_);
    const double width_mw = stack_mw_ * settlement.model().columns(output_).stretch_at(0);
    const Stack::Use use = stack_->use(width_mw > 0 ? entry.output_mw / width_mw : 0);
    entry.cost_usd = use.usd * width_mw + settlement.hourly_price(output_) * entry.output_mw;
    entry.emissions_t = {};
    entry.emissions_t.add(use.t, width_mw);
}

void Plant::advance(const Settlement& /*settlement*/, const Dispatch::Entry& entry,
                    State& state) const {
    if (ramp_) {
        state.output_mw[technology_] = entry.output_mw;
    }
}

}  // namespace smart_invest::detail
