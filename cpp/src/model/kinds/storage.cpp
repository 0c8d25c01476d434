// A store (the paper's equations 5 and 18 to 23):
// level = the hour before's + charge × its efficiency − discharge / its efficiency.
#include <algorithm>

#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/settlement.hpp"
#include "model/ties.hpp"
#include "model/validation.hpp"

namespace smart_invest::detail {
namespace {

constexpr Range efficiency{.low = 0, .high = 1, .above_low = true};

double holding_usd_per_mwh(const System& system, std::size_t technology) {
    const auto earlier = std::ranges::count_if(
        system.technologies().first(technology),
        [](const Technology& other) { return std::holds_alternative<Storage>(other.kind); });
    return ties::holding_usd_per_mwh(static_cast<std::size_t>(earlier));
}

class Store final : public Component {
public:
    Store(const Storage& kind, const System& system, std::size_t technology,
          Formulation& formulation)
        : kind_(kind), technology_(technology) {
        const std::string& name = system.technologies()[technology].name;
        const Amount power = store_power(kind, system, technology);
        const double in = kind.charge_efficiency;
        const double out = kind.discharge_efficiency;
        const std::size_t row = formulation.add(Row{name + "_storing", technology});
        charge_ = formulation.add(Flow{.label = name + "_charge",
                                       .technology = technology,
                                       .role = Flow::Role::charge,
                                       .entries = {{HourlyLp::balance, -1}, {row, -in}},
                                       .size = power / in,
                                       .usd_per_mwh = kind.charge_usd_per_mwh});
        // A plan may burn energy by charging and discharging at once. The hour pays for the net
        // flow only, and spills the rest.
        discharge_ = formulation.add(
            Flow{.label = name + "_discharge",
                 .technology = technology,
                 .entries = {{HourlyLp::balance, 1}, {row, 1 / out}},
                 .size = power * out,
                 .usd_per_mwh = kind.discharge_usd_per_mwh / out,
                 .may_spill = kind.charge_usd_per_mwh > 0 || kind.discharge_usd_per_mwh > 0});
        level_ = formulation.add(Flow{.label = name + "_level",
                                      .technology = technology,
                                      .role = Flow::Role::level,
                                      .entries = {{row, 1}, {row, -1, true}},
                                      .size = available(system, technology),
                                      .tie_usd_per_mwh = -holding_usd_per_mwh(system, technology),
                                      .discounted = false});
    }

    void patch(const Outlook& outlook, HourlyModel& model) const override {
        Family& level = model.columns(level_);
        level.settled = std::min(outlook.state->level_mwh[technology_], level.upper[0]);
    }

    /// Keeps the change of level, and nets the two flows.
    void settle(Settlement& settlement, Dispatch::Entry& entry) const override {
        entry.level_mwh = settlement.value(level_);
        const double gain_mwh = entry.level_mwh - settlement.model().columns(level_).settled;
        const double charge_mw = std::max(gain_mwh, 0.0) / kind_.charge_efficiency;
        const double drawn_mwh = std::max(-gain_mwh, 0.0);
        entry.output_mw = drawn_mwh * kind_.discharge_efficiency - charge_mw;
        entry.cost_usd =
            charge_mw * kind_.charge_usd_per_mwh + drawn_mwh * kind_.discharge_usd_per_mwh;
        settlement.add_surplus(entry.output_mw -
                               (settlement.solved(discharge_) - settlement.solved(charge_)));
    }

    void advance(const Dispatch::Entry& entry, State& state) const override {
        state.level_mwh[technology_] = entry.level_mwh;
    }

private:
    Storage kind_;
    std::size_t technology_;
    std::size_t charge_ = 0;
    std::size_t discharge_ = 0;
    std::size_t level_ = 0;
};

}  // namespace

Amount store_power(const Storage& kind, const System& system, std::size_t technology) {
    const auto own = find_parameter(system, technology, "power");
    return own ? available(system, *own) : available(system, technology) / kind.duration_h;
}

void check(const Storage& kind, const Technology& technology, const Operation& /*operation*/) {
    const std::string key = key_of(technology);
    require(kind.duration_h, {.low = 1e-6}, key, ".duration_h");
    require(kind.charge_efficiency, efficiency, key, ".charge_efficiency");
    require(kind.discharge_efficiency, efficiency, key, ".discharge_efficiency");
    require(kind.charge_usd_per_mwh, not_negative, key, ".charge_usd_per_mwh");
    require(kind.discharge_usd_per_mwh, not_negative, key, ".discharge_usd_per_mwh");
    if (kind.power) {
        validate(*kind.power, key + ".power");
    }
    if (technology.incentive_usd_per_mwh != 0) {
        throw InputError(key + ".incentive_usd_per_mwh must be 0: a store generates nothing");
    }
}

Traits traits(const Storage& kind) {
    if (!kind.power) {
        return {};
    }
    return {.parameters = {{.name = "power", .value = kind.power->capacity, .size = kind.power}}};
}

std::unique_ptr<Component> declare(const Storage& kind, const System& system,
                                   std::size_t technology, Formulation& formulation) {
    return std::make_unique<Store>(kind, system, technology, formulation);
}

}  // namespace smart_invest::detail
