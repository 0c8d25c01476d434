// A store (the paper's equations 5 and 18 to 23):
// level = (1 − loss) × the hour before's + inflow + charge × its efficiency − discharge / its own.
#include <algorithm>
#include <cmath>
#include <utility>

#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/renewable.hpp"
#include "model/settlement.hpp"
#include "model/ties.hpp"
#include "model/validation.hpp"

namespace smart_invest::detail {
namespace {

/// The level at the horizon's end is valued in this many equal slices.
constexpr int value_slices = 8;

double holding_usd_per_mwh(const System& system, std::size_t technology) {
    const auto earlier = std::ranges::count_if(
        system.technologies().first(technology),
        [](const Technology& other) { return std::holds_alternative<Storage>(other.kind); });
    return ties::holding_usd_per_mwh(static_cast<std::size_t>(earlier));
}

void check_values(double empty_usd, double full_usd, const Technology& store) {
    if (full_usd > empty_usd) {
        throw InputError(text(key_of(store), ".value_when_full_usd_per_mwh is ", full_usd,
                              "; it must be at most value_usd_per_mwh, which is ", empty_usd));
    }
}

class Store final : public Component {
public:
    Store(const Storage& kind, const System& system, std::size_t technology,
          Formulation& formulation)
        : kind_(kind), technology_(technology), zone_(system.zone_of(technology)) {
        const std::string& name = system.technologies()[technology].name;
        const std::size_t row = formulation.add(Row{name + "_storing", technology});
        add_grid_flows(system, row, formulation);
        level_ =
            formulation.add(Flow{.label = name + "_level",
                                 .technology = technology,
                                 .role = Flow::Role::level,
                                 .entries = {{row, 1}, {row, kind.loss_per_h - 1, true}},
                                 .size = available(system, technology),
                                 .steering_usd_per_mwh = -holding_usd_per_mwh(system, technology),
                                 .discounted = false});
        if (const auto series = find_series(system, technology, "inflow")) {
            inflow_ = formulation.add(
                Flow{.label = name + "_inflow",
                     .technology = technology,
                     .role = Flow::Role::inflow,
                     .entries = {{row, -1}},
                     .size = {.per_unit = 1, .value = 1},
                     .series = series,
                     .steering_usd_per_mwh = shadow_usd_per_mwh(system, technology)});
        }
        add_last_level(system, row, formulation);
    }

    [[nodiscard]] Headroom add_headroom(Formulation& formulation) const override {
        return {{{add_power_limit(formulation), 1},
                 {add_energy_limit(formulation), 1 / kind_.discharge_efficiency}},
                formulation.flows[level_].size};
    }

    void patch(const Outlook& outlook, HourlyModel& model) const override {
        const double capacity_mwh = model.flow(level_).size.value;
        Family& level = model.columns(level_);
        level.settled = std::min(outlook.state->level_mwh[technology_], capacity_mwh);
        if (last_level_) {
            std::vector<double>& upper = model.columns(*last_level_).upper;
            std::fill_n(upper.begin(), upper.size() - 1, 0);
            level.upper.back() = 0;
        }
    }

    /// Keeps the change of level, and nets the two flows.
    void settle(Settlement& settlement, Dispatch::Entry& entry) const override {
        entry.level_mwh =
            settlement.value(level_) + (last_level_ ? settlement.value(*last_level_) : 0);
        entry.inflow_mw = inflow_ ? settlement.value(*inflow_) : 0;
        const double kept_mwh = (1 - kind_.loss_per_h) * settlement.model().columns(level_).settled;
        const double gain_mwh = entry.level_mwh - kept_mwh - entry.inflow_mw;
        const double charge_mw = charge_ ? std::max(gain_mwh, 0.0) / kind_.charge_efficiency : 0;
        const double drawn_mwh = std::max(-gain_mwh, 0.0);
        entry.output_mw = drawn_mwh * kind_.discharge_efficiency - charge_mw;
        entry.cost_usd =
            charge_mw * kind_.charge_usd_per_mwh + drawn_mwh * kind_.discharge_usd_per_mwh;
        const double planned_mw =
            settlement.solved(discharge_) - (charge_ ? settlement.solved(*charge_) : 0);
        settlement.add_surplus(zone_, entry.output_mw - planned_mw);
    }

    void advance(const Settlement& /*settlement*/, const Dispatch::Entry& entry,
                 State& state) const override {
        state.level_mwh[technology_] = entry.level_mwh;
    }

private:
    void add_grid_flows(const System& system, std::size_t row, Formulation& formulation) {
        const std::string& name = system.technologies()[technology_].name;
        const StoreRating rating = store_rating(kind_, system, technology_,
                                                system.technologies()[technology_].availability);
        const double in = kind_.charge_efficiency;
        const double out = kind_.discharge_efficiency;
        const double tie = kind_.inflow ? ties::reservoir_usd_per_mwh : 0;
        if (kind_.charges) {
            charge_ = formulation.add(Flow{.label = name + "_charge",
                                           .technology = technology_,
                                           .role = Flow::Role::charge,
                                           .entries = {{zone_, -1}, {row, -in}},
                                           .size = rating.drawn,
                                           .usd_per_mwh = kind_.charge_usd_per_mwh,
                                           .steering_usd_per_mwh = tie});
        }
        // A plan may burn energy by charging and discharging at once. The hour pays for the net
        // flow only.
        discharge_ = formulation.add(
            Flow{.label = name + "_discharge",
                 .technology = technology_,
                 .entries = {{zone_, 1}, {row, 1 / out}},
                 .size = rating.delivered,
                 .usd_per_mwh = kind_.discharge_usd_per_mwh / out,
                 .steering_usd_per_mwh = tie,
                 .may_spill = kind_.charge_usd_per_mwh > 0 || kind_.discharge_usd_per_mwh > 0});
        if (charge_) {
            formulation.opposed.push_back({*charge_, discharge_, in * out});
        }
    }

    /// A flow that holds the level at the last lead, and only there, so that its slopes never
    /// change.
    void add_last_level(const System& system, std::size_t row, Formulation& formulation) {
        const double empty_usd = parameter_or(system, technology_, "value_usd_per_mwh", 0);
        const double full_usd =
            parameter_or(system, technology_, "value_when_full_usd_per_mwh", empty_usd);
        check_values(empty_usd, full_usd, system.technologies()[technology_]);
        if (empty_usd == 0 && full_usd == 0) {
            return;
        }
        formulation.flows[level_].bounds_vary = true;
        Flow last = formulation.flows[level_];
        last.label += "_last";
        last.role = Flow::Role::last_level;
        last.entries = {{row, 1}};
        // The value is discounted, and the reward for holding energy is not.
        const auto last_lead = static_cast<double>(system.operation().horizon_h - 1);
        const double discount = std::pow(ties::hourly_discount, last_lead);
        for (int slice = 0; slice < value_slices; ++slice) {
            const double usd = std::lerp(empty_usd, full_usd, (slice + 0.5) / value_slices);
            last.curve.push_back({last.size.value * slice / value_slices,
                                  last.steering_usd_per_mwh - discount * usd, -usd});
        }
        last.curve.push_back({.start = last.size.value});
        last_level_ = formulation.add(std::move(last));
    }

    /// The row: discharge − charge + reserve ≤ the most that it delivers.
    std::size_t add_power_limit(Formulation& formulation) const {
        const Amount delivered = formulation.flows[discharge_].size;
        const std::string label = formulation.flows[discharge_].label + "_headroom";
        const std::size_t row = formulation.add(Row{label, technology_});
        formulation.flows[discharge_].entries.push_back({row, 1});
        double drawn_mw = 0;
        if (charge_) {
            formulation.flows[*charge_].entries.push_back({row, -1});
            drawn_mw = formulation.flows[*charge_].size.value;
        }
        formulation.add(Flow{.label = label,
                             .technology = technology_,
                             .role = Flow::Role::slack,
                             .entries = {{row, 1}},
                             .size = delivered,
                             .least = -1,
                             .loose_most_mw = 2 * drawn_mw + delivered.value});
        return row;
    }

    /// The row: an hour of the reserve, before the loss in discharging, ≤ the level.
    std::size_t add_energy_limit(Formulation& formulation) const {
        const Flow level = formulation.flows[level_];
        const std::size_t row = formulation.add(Row{level.label + "_headroom", technology_});
        formulation.flows[level_].entries.push_back({row, -1});
        if (last_level_) {
            formulation.flows[*last_level_].entries.push_back({row, -1});
        }
        const auto add_slack = [&](const char* name, std::size_t in_row, double most) {
            formulation.add(Flow{.label = level.label + name,
                                 .technology = technology_,
                                 .role = Flow::Role::slack,
                                 .entries = {{in_row, 1}},
                                 .size = level.size,
                                 .most = most});
        };
        // Its upper bound lies beyond what the row allows.
        add_slack("_headroom", row, 2);
        // The level was the logical of its own row. A slack that is always 0 takes that place.
        add_slack("_logical", level.entries[0].row_family, 0);
        return row;
    }

    Storage kind_;
    std::size_t technology_;
    std::size_t zone_;
    std::optional<std::size_t> charge_;
    std::size_t discharge_ = 0;
    std::size_t level_ = 0;
    std::optional<std::size_t> inflow_;
    std::optional<std::size_t> last_level_;
};

}  // namespace

StoreRating store_rating(const Storage& kind, const System& system, std::size_t technology,
                         double availability) {
    const auto own = find_parameter(system, technology, "power");
    const Amount size = amount_of(system, own.value_or(technology)) * availability;
    const Amount power = own ? size : size / kind.duration_h;
    const bool at_grid = kind.rating == Rating::grid;
    Amount drawn = at_grid ? power : power / kind.charge_efficiency;
    if (const auto charger = find_parameter(system, technology, "charge_power")) {
        drawn = amount_of(system, *charger) * availability;
    }
    return {.power = power,
            .drawn = kind.charges ? drawn : Amount{},
            .delivered = at_grid ? power : power * kind.discharge_efficiency};
}

void check(const Storage& kind, const Technology& technology, const Operation& /*operation*/) {
    const std::string key = key_of(technology);
    require_key(kind.duration_h, key, "duration_h");
    require_key(kind.charge_efficiency, key, "charge_efficiency");
    require_key(kind.discharge_efficiency, key, "discharge_efficiency");
    require_key(kind.charge_usd_per_mwh, key, "charge_usd_per_mwh");
    require_key(kind.discharge_usd_per_mwh, key, "discharge_usd_per_mwh");
    if (kind.power) {
        validate(*kind.power, key + ".power");
    }
    if (kind.charge_power) {
        validate(*kind.charge_power, key + ".charge_power");
    }
    require_key(kind.loss_per_h, key, "loss_per_h");
    const double empty_usd = kind.value_usd_per_mwh.value_or(0);
    check_values(empty_usd, kind.value_when_full_usd_per_mwh.value_or(empty_usd), technology);
    refuse_incentive(technology);
}

Traits traits(const Storage& kind) {
    Traits found{.delivered_per_source_mwh = kind.discharge_efficiency, .holds_reserve = true};
    if (kind.inflow) {
        found.series.push_back({"inflow", FollowedSeries::Measure::mw});
    }
    if (kind.power) {
        found.parameters.push_back({"power", kind.power->capacity, kind.power});
    }
    if (const auto& size = kind.charge_power) {
        found.parameters.push_back({"charge_power", size->capacity, size});
    }
    if (const auto usd = kind.value_usd_per_mwh) {
        found.parameters.push_back({"value_usd_per_mwh", *usd});
    }
    if (const auto usd = kind.value_when_full_usd_per_mwh) {
        found.parameters.push_back({"value_when_full_usd_per_mwh", *usd});
    }
    return found;
}

std::unique_ptr<Component> declare(const Storage& kind, const System& system,
                                   std::size_t technology, Formulation& formulation) {
    return std::make_unique<Store>(kind, system, technology, formulation);
}

}  // namespace smart_invest::detail
