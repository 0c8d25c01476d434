#include "formulation.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <variant>

#include "ties.hpp"

namespace smart_invest::detail {
namespace {

/// The technology as plant whose hours are tied together, if it is that.
std::optional<Formulation::RampedPlant> as_ramped(const System& system, std::size_t technology) {
    const auto& kind = system.technologies()[technology].kind;
    const double capacity = system.available(technology);
    // A ramp of the whole capacity never binds, so a larger one need not widen the LP's numbers.
    if (const auto* slow = std::get_if<Slow>(&kind)) {
        return {{technology, capacity, std::min(slow->ramp_up, 1.0), std::min(slow->ramp_down, 1.0),
                 slow->notice_h, slow->ramp_basis == RampBasis::committed}};
    }
    const auto* fast = std::get_if<Fast>(&kind);
    if (fast != nullptr && (fast->ramp_up < 1 || fast->ramp_down < 1)) {
        return {{technology, capacity, std::min(fast->ramp_up, 1.0), std::min(fast->ramp_down, 1.0),
                 0, false}};
    }
    return std::nullopt;
}

bool is_plant(const Technology& technology) {
    return std::holds_alternative<Fast>(technology.kind) ||
           std::holds_alternative<Slow>(technology.kind);
}

double plant_tie(const System& system, std::size_t technology) {
    const auto rank = std::ranges::count_if(system.technologies().first(technology + 1), is_plant);
    return ties::plant_usd_per_mwh(static_cast<std::size_t>(rank));
}

MeritOrder merit_order_of(const System& system) {
    std::vector<MeritOrder::Source> sources;
    std::vector<MeritOrder::Plant> plants;
    std::size_t series = 0;
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        const Technology& technology = system.technologies()[i];
        const double capacity = system.available(i);
        if (const auto* variable = std::get_if<Variable>(&technology.kind)) {
            if (capacity > 0) {
                sources.push_back({i, series, capacity,
                                   variable->cost_usd_per_mwh - technology.incentive_usd_per_mwh});
            }
            ++series;
        } else if (is_plant(technology) && capacity > 0 && !as_ramped(system, i)) {
            plants.push_back({i, capacity, plant_tie(system, i)});
        }
    }
    return {system, std::move(sources), std::move(plants)};
}

}  // namespace

Formulation::Formulation(const System& system) : merit_order_(merit_order_of(system)) {
    const std::size_t horizon = system.operation().horizon_h;
    lp_.horizon = horizon;
    for (std::size_t lead = 0; lead < horizon; ++lead) {
        lp_.discount.push_back(std::pow(ties::hourly_discount, static_cast<double>(lead)));
    }
    lp_.price_scale = system.operation().unserved_usd_per_mwh;
    lp_.demand.resize(horizon);
    lp_.shift.resize((merit_order_.groups().size() + 1) * horizon);
    for (const Technology& technology : system.technologies()) {
        lp_.labels.push_back(technology.name);
    }
    lp_.labels.emplace_back("spilled");

    // Balance [3]: merit order + ramped output + discharge - charge = demand.
    add_row_family("balance");
    lp_.logical.push_back(add_box("unserved", {{HourlyLp::balance, 1}}, 0, 0));
    lp_.families[HourlyLp::merit].segments = merit_order_.segments();
    lp_.families[HourlyLp::merit].bounds_vary = true;

    std::size_t stores_seen = 0;
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        const bool present = system.available(i) > 0;
        if (const auto* store = std::get_if<Storage>(&system.technologies()[i].kind)) {
            if (present) {
                add_store(system, {i, *store}, ties::holding_usd_per_mwh(stores_seen));
            }
            ++stores_seen;
        } else if (const auto plant = as_ramped(system, i); plant && present) {
            add_plant(system, *plant, plant_tie(system, i));
        }
    }
}

std::size_t Formulation::add_row_family(std::string label) {
    lp_.row_labels.push_back(std::move(label));
    return lp_.row_labels.size() - 1;
}

/// Adds a family that has one price between 0 and `upper`.
std::size_t Formulation::add_box(std::string label, std::vector<Entry> entries, double upper,
                                 double price) {
    const auto label_index = static_cast<std::uint32_t>(lp_.labels.size());
    lp_.labels.push_back(std::move(label));
    lp_.families.push_back(
        {.entries = std::move(entries),
         .segments = {{-infinity, price, price, 0, label_index}, {.start = infinity}},
         .lower = std::vector(lp_.horizon, 0.0),
         .upper = std::vector(lp_.horizon, upper)});
    return lp_.families.size() - 1;
}

/// Ramps [6-13]: ramp = output - the hour before's, and the ramp's bounds are the limits.
void Formulation::add_plant(const System& system, RampedPlant plant, double tie_usd_per_mwh) {
    const std::string& name = system.technologies()[plant.technology].name;
    const std::size_t row = add_row_family(name + "_plant");
    plant.output =
        add_box(name, {{HourlyLp::balance, 1}, {row, -1}, {row, 1, true}}, plant.capacity_mw, 0);
    plant.ramp = add_box(name + "_ramp", {{row, 1}}, 0, 0);
    lp_.logical.push_back(plant.ramp);
    lp_.families[plant.ramp].bounds_vary = true;

    Family& output = lp_.families[plant.output];
    output.bounds_vary = plant.notice_h > 0;
    const std::uint32_t label = output.segments[0].label;
    const Stack& stack = system.stack(plant.technology);
    output.segments.clear();
    for (std::size_t i = 0; i < stack.bands().size(); ++i) {
        const double price = stack.bands()[i].usd_per_mwh;
        output.segments.push_back(
            {stack.edges()[i] * plant.capacity_mw, price + tie_usd_per_mwh, price, 0, label});
    }
    output.segments.push_back({.start = plant.capacity_mw});

    most_supply_mw_ += plant.capacity_mw;
    largest_size_ = std::max(largest_size_, plant.capacity_mw);
    plants_.push_back(plant);
}

/// Storage [5, 18-23]: level = the hour before's + e_c charge - discharge / e_d.
void Formulation::add_store(const System& system, Store store, double holding_usd_per_mwh) {
    const std::string& name = system.technologies()[store.technology].name;
    const double capacity_mwh = system.available(store.technology);
    const double power_mw = system.store_power_mw(store.technology);
    const double in = store.kind.charge_efficiency;
    const double out = store.kind.discharge_efficiency;
    const std::size_t row = add_row_family(name + "_storing");
    store.charge = add_box(name + "_charge", {{HourlyLp::balance, -1}, {row, -in}}, power_mw / in,
                           store.kind.charge_usd_per_mwh);
    store.discharge = add_box(name + "_discharge", {{HourlyLp::balance, 1}, {row, 1 / out}},
                              power_mw * out, store.kind.discharge_usd_per_mwh / out);
    store.level = add_box(name + "_level", {{row, 1}, {row, -1, true}}, capacity_mwh, 0);
    lp_.logical.push_back(store.level);
    lp_.families[store.level].segments[0].slope = -holding_usd_per_mwh;
    lp_.families[store.level].discounted = false;

    most_supply_mw_ += power_mw * out;
    most_charge_mw_ += power_mw / in;
    largest_size_ = std::max({largest_size_, capacity_mwh, power_mw / in});
    stores_.push_back(store);
}

void Formulation::patch(const State& state, double theta, std::span<const double> load_mw,
                        std::span<const double> variable) {
    patch_merit_order(theta, load_mw, variable);
    for (const RampedPlant& plant : plants_) {
        patch_plant(plant, state);
    }
    for (const Store& store : stores_) {
        Family& level = lp_.families[store.level];
        level.settled = std::min(state.level_mwh[store.technology], level.upper[0]);
    }
}

void Formulation::patch_merit_order(double theta, std::span<const double> load_mw,
                                    std::span<const double> variable) {
    const std::size_t horizon = lp_.horizon;
    for (std::size_t lead = 0; lead < horizon; ++lead) {
        lp_.demand[lead] = theta * load_mw[lead];
    }
    lp_.demand[0] = load_mw[0];
    const double largest = std::max(std::ranges::max(lp_.demand), largest_size_);
    lp_.scale = largest > 0 ? largest : 1;

    // Spill and unserved load have no limit. These bounds lie beyond what the balance allows.
    Family& merit = lp_.families[HourlyLp::merit];
    std::ranges::fill(merit.lower, -(most_supply_mw_ + lp_.scale));
    std::ranges::fill(merit.upper, most_charge_mw_ + 2 * lp_.scale);

    // Variable output [14, 15]: each group moves all the breakpoints after it.
    std::span<double> below = std::span(lp_.shift).first(horizon);
    for (const MeritOrder::Group& group : merit_order_.groups()) {
        const std::span<double> tier(below.data() + horizon, horizon);
        std::ranges::copy(below, tier.begin());
        for (const MeritOrder::Source& source : group.sources) {
            const auto shares = variable.subspan(source.series * horizon, horizon);
            const double capacity_mw = source.capacity_mw;
            for (std::size_t lead = 0; lead < horizon; ++lead) {
                tier[lead] += capacity_mw * shares[lead];
            }
        }
        below = tier;
    }
}

void Formulation::patch_plant(const RampedPlant& plant, const State& state) {
    Family& output = lp_.families[plant.output];
    Family& ramp = lp_.families[plant.ramp];
    const std::vector<double>& committed = state.committed_mw[plant.technology];
    const double up = plant.ramp_up;
    const double down = plant.ramp_down;
    output.settled = state.output_mw[plant.technology];
    for (std::size_t lead = 0; lead < plant.notice_h; ++lead) {
        output.upper[lead] = committed[lead + 1];
    }

    if (plant.ramps_on_committed) {
        ramp.lower[0] = -down * committed[0];
        ramp.upper[0] = up * std::max(committed[0], committed[1]);
        for (std::size_t lead = 1; lead < lp_.horizon; ++lead) {
            ramp.lower[lead] = -down * output.upper[lead - 1];
            ramp.upper[lead] = up * std::max(output.upper[lead - 1], output.upper[lead]);
        }
    } else {
        std::ranges::fill(ramp.lower, -down * plant.capacity_mw);
        std::ranges::fill(ramp.upper, up * plant.capacity_mw);
    }
    if (state.hour == 0) {
        ramp.lower[0] = -output.settled;
        ramp.upper[0] = plant.capacity_mw;
    }

    // A commitment is often exactly the least that the plant can come down to. Rounding must not
    // put it out of reach, so the ramp gives way by that much.
    double least_mw = output.settled;
    for (std::size_t lead = 0; lead < plant.notice_h; ++lead) {
        least_mw += ramp.lower[lead];
        if (least_mw > output.upper[lead]) {
            ramp.lower[lead] -= least_mw - output.upper[lead];
            least_mw = output.upper[lead];
        }
    }
}

}  // namespace smart_invest::detail
