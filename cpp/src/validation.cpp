#include "validation.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <variant>

#include "checks.hpp"

namespace smart_invest::detail {
namespace {

constexpr Range efficiency{.low = 0, .high = 1, .above_low = true};
constexpr Range zero_to_one{.low = 0, .high = 1};

/// How far, as a share of capacity, rounding may have taken a stored state past its limits.
constexpr double state_slack = 1e-7;

void check(const Emissions& gases, const Range& range, const std::string& place) {
    require(gases.co2, range, place, ".co2");
    require(gases.so2, range, place, ".so2");
    require(gases.nox, range, place, ".nox");
}

void check(const Size& size, const std::string& place) {
    require(size.capacity, not_negative, place, ".capacity");
    require(size.existing, not_negative, place, ".existing");
    require(size.capital_cost, not_negative, place, ".capital_cost");
    require(size.fixed_cost, not_negative, place, ".fixed_cost");
    require(size.life_years, positive, place, ".life_years");
}

template <typename Plant>
void check_plant(const Plant& plant, const std::string& place) {
    require_count(plant.units.size(), 1, max_bands, "the number of units of ", place);
    require_count(plant.bands, 0, max_bands, place, ".bands");
    require(plant.ramp_up, not_negative, place, ".ramp_up");
    require(plant.ramp_down, not_negative, place, ".ramp_down");
    for (std::size_t i = 0; i < plant.units.size(); ++i) {
        const Unit& unit = plant.units[i];
        require(unit.capacity_mw, not_negative, place, ".units[", i, "].capacity_mw");
        require(unit.cost_usd_per_mwh, any_number, place, ".units[", i, "].cost_usd_per_mwh");
        // A rate may be negative: biomass with capture removes CO2.
        require(unit.t_per_mwh.co2, any_number, place, ".units[", i, "].t_per_mwh.co2");
        require(unit.t_per_mwh.so2, any_number, place, ".units[", i, "].t_per_mwh.so2");
        require(unit.t_per_mwh.nox, any_number, place, ".units[", i, "].t_per_mwh.nox");
    }
}

void check(const Storage& store, const std::string& place) {
    require(store.duration_h, {.low = 1e-6}, place, ".duration_h");
    require(store.charge_efficiency, efficiency, place, ".charge_efficiency");
    require(store.discharge_efficiency, efficiency, place, ".discharge_efficiency");
    require(store.charge_usd_per_mwh, not_negative, place, ".charge_usd_per_mwh");
    require(store.discharge_usd_per_mwh, not_negative, place, ".discharge_usd_per_mwh");
    if (store.power) {
        check(*store.power, place + ".power");
    }
}

void check(const Technology& technology, std::size_t horizon_h) {
    const std::string place = "tech." + technology.name;
    check(technology.size, place);
    require(technology.availability, zero_to_one, place, ".availability");
    require(technology.incentive_usd_per_mwh, any_number, place, ".incentive_usd_per_mwh");
    if (const auto* variable = std::get_if<Variable>(&technology.kind)) {
        require(variable->cost_usd_per_mwh, any_number, place, ".cost_usd_per_mwh");
    } else if (const auto* store = std::get_if<Storage>(&technology.kind)) {
        check(*store, place);
        if (technology.incentive_usd_per_mwh != 0) {
            throw InputError(place + ".incentive_usd_per_mwh must be 0: a store generates nothing");
        }
    } else if (const auto* fast = std::get_if<Fast>(&technology.kind)) {
        check_plant(*fast, place);
    } else {
        const auto& slow = std::get<Slow>(technology.kind);
        check_plant(slow, place);
        if (slow.notice_h < 1 || slow.notice_h >= horizon_h) {
            throw InputError(text(
                place, ".notice_h is ", slow.notice_h,
                "; it must be at least 1 and below operation.horizon_h, which is ", horizon_h));
        }
    }
}

void check(const Series& series, std::size_t hours, std::size_t horizon_h,
           const std::string& place) {
    require_count(series.hours(), hours, hours, "the number of hours in ", place);
    if (series.leads() < horizon_h) {
        throw InputError(text("the forecast of ", place, " has ", series.leads(),
                              " leads; it needs at least operation.horizon_h, which is ",
                              horizon_h));
    }
}

/// Slow plant must be able to ramp down into each of its commitments.
void check_reachable(const Slow& slow, double capacity, const State& state, std::size_t technology,
                     const std::string& name) {
    const std::vector<double>& committed = state.committed_mw[technology];
    double least_mw = state.hour == 0 ? 0 : state.output_mw[technology];
    for (std::size_t i = 0; i < committed.size(); ++i) {
        if (least_mw > committed[i] + state_slack * capacity) {
            throw InputError(text("state.committed_mw of ", name, "[", i, "] is ", committed[i],
                                  "; from its output the plant cannot come down below ", least_mw));
        }
        least_mw -=
            slow.ramp_down * (slow.ramp_basis == RampBasis::committed ? committed[i] : capacity);
    }
}

}  // namespace

void validate(std::span<const Technology> technologies, const Operation& operation,
              const Economics& economics) {
    require_count(technologies.size(), 0, max_technologies, "the number of technologies");
    require_count(operation.horizon_h, 1, max_horizon_h, "operation.horizon_h");
    require_count(operation.warmup_h, 0, max_hours, "operation.warmup_h");
    require(operation.theta, theta_range, "operation.theta");
    require(operation.unserved_usd_per_mwh, positive, "operation.unserved_usd_per_mwh");
    require(economics.interest_rate, {.low = -1, .high = 1, .above_low = true},
            "economics.interest_rate");
    check(economics.tax_usd_per_t, any_number, "economics.tax_usd_per_t");
    std::set<std::string> names;
    for (const Technology& technology : technologies) {
        if (technology.name.empty() || !names.insert(technology.name).second) {
            throw InputError("the technology name '" + technology.name +
                             "' is empty or used twice; give each technology its own");
        }
        check(technology, operation.horizon_h);
    }
}

void validate(const System& system, const Inputs& inputs) {
    const std::size_t hours = inputs.load_mw.hours();
    const std::size_t horizon_h = system.operation().horizon_h;
    check(inputs.load_mw, hours, horizon_h, "the load");
    require_count(inputs.variable.size(), system.variable_count(), system.variable_count(),
                  "the number of variable series (one for each variable technology)");
    auto series = inputs.variable.begin();
    for (const Technology& technology : system.technologies()) {
        if (std::holds_alternative<Variable>(technology.kind)) {
            const std::string place = "the series of tech." + technology.name;
            check(*series, hours, horizon_h, place);
            require(series->peak(), share_of_capacity, "the peak of ", place,
                    ", a share of capacity,");
            ++series;
        }
    }
}

void validate(const System& system, const State& state) {
    const std::size_t count = system.technologies().size();
    require_count(state.level_mwh.size(), count, count, "the length of state.level_mwh");
    require_count(state.output_mw.size(), count, count, "the length of state.output_mw");
    require_count(state.committed_mw.size(), count, count, "the length of state.committed_mw");
    for (std::size_t i = 0; i < count; ++i) {
        const Technology& technology = system.technologies()[i];
        const Range within_capacity{.low = 0, .high = system.available(i) * (1 + state_slack)};
        require(state.level_mwh[i], within_capacity, "state.level_mwh of ", technology.name);
        require(state.output_mw[i], within_capacity, "state.output_mw of ", technology.name);
        const auto* slow = std::get_if<Slow>(&technology.kind);
        const std::size_t length = slow != nullptr ? slow->notice_h + 1 : 0;
        require_count(state.committed_mw[i].size(), length, length,
                      "the length of state.committed_mw of ", technology.name);
        require_each(state.committed_mw[i], within_capacity, "state.committed_mw of ",
                     technology.name);
        if (slow != nullptr) {
            check_reachable(*slow, system.available(i), state, i, technology.name);
        }
    }
}

}  // namespace smart_invest::detail
