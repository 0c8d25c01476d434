#include "run/greedy.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <variant>

#include "model/kinds.hpp"
#include "model/renewable.hpp"
#include "model/ties.hpp"
#include "price.hpp"
#include "smart_invest/limits.hpp"

namespace smart_invest::detail {
namespace {

/// Hours are dispatched in stretches that fit the first-level cache, one simple loop at a time.
constexpr std::size_t stretch_h = 240;
using Column = std::array<double, stretch_h>;

/// The sum of `term(i)` below `count`, in four chains so that the additions overlap.
template <typename Term>
double sum(std::size_t count, Term term) {
    std::array<double, 4> sums{};
    std::size_t i = 0;
    for (; i + sums.size() <= count; i += sums.size()) {
        sums = {sums[0] + term(i), sums[1] + term(i + 1), sums[2] + term(i + 2),
                sums[3] + term(i + 3)};
    }
    for (; i < count; ++i) {
        sums[0] += term(i);
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

}  // namespace

// NOLINTNEXTLINE(*-member-init): the columns are written before they are read
struct Greedy::Stretch {
    std::size_t begin = 0;
    std::size_t hours = 0;
    Column supply_mw;
    Column surplus_mw;
    std::array<double, stretch_h + 1> level_mwh;  ///< Before each hour, and after the last.
    Column store_mw;
    Column plant_mw;
    Column curtailed_share;
};

Greedy::Greedy(const System& system, const Inputs& inputs)
    : system_(&system), inputs_(&inputs), noise_mw_(noise_share * inputs.load_mw.peak()) {}

std::optional<Greedy> Greedy::of(const System& system, const Inputs& inputs) {
    if (!system.zones().empty() || !system.reserves().empty()) {
        return std::nullopt;
    }
    Greedy greedy(system, inputs);
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        if (!greedy.admit(i)) {
            return std::nullopt;
        }
    }
    return greedy.plant_decides() ? std::optional(std::move(greedy)) : std::nullopt;
}

/// Takes a technology in, if it is free variable output, the one plain store, or the one plant of a
/// flat price with no limit but its capacity. One of no capacity does no harm.
bool Greedy::admit(std::size_t technology) {
    const Technology& given = system_->technologies()[technology];
    const double capacity = system_->available(technology);
    if (const auto* variable = std::get_if<Variable>(&given.kind)) {
        const std::size_t series = find_series(*system_, technology, "series").value_or(0);
        sources_.push_back({technology, capacity, &inputs_->variable[series],
                            parameter_or(*system_, technology, "trust", 1)});
        return capacity == 0 || (variable->cost_usd_per_mwh == given.incentive_usd_per_mwh &&
                                 shadow_usd_per_mwh(*system_, technology) == 0);
    }
    if (!is_present(*system_, technology)) {
        return true;
    }
    if (const auto* store = std::get_if<Storage>(&given.kind)) {
        const bool first = !store_technology_;
        store_technology_ = technology;
        store_ = {capacity, system_->store_power_mw(technology), store->charge_efficiency,
                  store->discharge_efficiency};
        return first && store->charge_usd_per_mwh == 0 && store->discharge_usd_per_mwh == 0 &&
               store->rating == Rating::level && store->loss_per_h == 0 && store->charges &&
               !store->inflow && !store->charge_power &&
               parameter_or(*system_, technology, "value_usd_per_mwh", 0) == 0 &&
               parameter_or(*system_, technology, "value_when_full_usd_per_mwh", 0) == 0;
    }
    const auto* fast = std::get_if<Fast>(&given.kind);
    const auto bands = system_->stack(technology).bands();
    if (fast == nullptr || plant_ || bands.size() != 1) {
        return false;
    }
    plant_ = technology;
    band_ = bands[0];
    return fast->ramp_up >= 1 && fast->ramp_down >= 1 && fast->min_output == 0 &&
           !fast->follows.profile && !fast->follows.price;
}

/// Whether the plant covers every planned load, at a price that is below that of shedding, and so
/// far above zero that discharging an hour sooner always beats the reward for holding energy.
bool Greedy::plant_decides() const {
    if (!plant_) {
        return false;
    }
    const Operation operation = system_->operation();
    // Bounds on the tie terms, whichever technologies come first.
    const double tie = ties::plant_usd_per_mwh(system_->technologies().size());
    const double holding = ties::holding_usd_per_mwh(system_->technologies().size());
    const double last_discount =
        std::pow(ties::hourly_discount, static_cast<double>(operation.horizon_h));
    const double slope = band_.usd_per_mwh + system_->stack(*plant_).steering_usd_per_mwh(0);
    const double gain_from_haste = slope * store_.out * last_discount * (1 - ties::hourly_discount);
    return system_->available(*plant_) >=
               std::max(operation.theta, 1.0) * inputs_->load_mw.peak() &&
           slope + tie < operation.unserved_usd_per_mwh && gain_from_haste > holding;
}

double Greedy::Store::asked_mwh(double surplus_mw) const {
    // Of the two conversions the right one is always the lesser, as neither gains energy.
    return std::min(surplus_mw * in, surplus_mw * (1 / out));
}

double Greedy::Store::next_level(double level_mwh, double surplus_mw) const {
    const double change = std::min(std::max(asked_mwh(surplus_mw), -power_mw), power_mw);
    return std::min(std::max(level_mwh + change, 0.0), capacity_mwh);
}

void Greedy::run(Period period, Result& result) const {
    const std::size_t hours = inputs_->load_mw.hours();
    Stretch stretch;
    double level_mwh = 0;
    for (std::size_t early = warmup_hours(*system_, hours); early > 0; early -= stretch.hours) {
        stretch.begin = wrap(
            static_cast<std::ptrdiff_t>(period.begin) - static_cast<std::ptrdiff_t>(early), hours);
        stretch.hours = std::min({stretch_h, early, hours - stretch.begin});
        dispatch(stretch, level_mwh);
    }
    if (result.hourly) {
        std::vector levels_mwh(system_->technologies().size(), 0.0);
        levels_mwh[store_technology_.value_or(0)] = level_mwh;
        result.hourly->restarts.push_back({period.begin, std::move(levels_mwh)});
    }
    for (stretch.begin = period.begin; stretch.begin < period.end; stretch.begin += stretch_h) {
        stretch.hours = std::min(stretch_h, period.end - stretch.begin);
        dispatch(stretch, level_mwh);
        add(stretch, result.totals);
        if (result.hourly) {
            record(stretch, *result.hourly);
        }
    }
}

// NOLINTBEGIN(*-constant-array-index): every index is below stretch.hours, at most stretch_h
void Greedy::dispatch(Stretch& stretch, double& level_mwh) const {
    const std::size_t hours = stretch.hours;
    const Store store = store_;
    stretch.supply_mw.fill(0);
    for (const Source& source : sources_) {
        const auto shares = source.series->actual().subspan(stretch.begin);
        const double capacity_mw = source.capacity_mw;
        for (std::size_t i = 0; i < hours; ++i) {
            stretch.supply_mw[i] += capacity_mw * shares[i];
        }
    }
    const auto load_mw = inputs_->load_mw.actual().subspan(stretch.begin);
    for (std::size_t i = 0; i < hours; ++i) {
        stretch.surplus_mw[i] = stretch.supply_mw[i] - load_mw[i];
    }

    double level = stretch.level_mwh[0] = level_mwh;
    for (std::size_t i = 0; i < hours; ++i) {
        stretch.level_mwh[i + 1] = level = store.next_level(level, stretch.surplus_mw[i]);
    }
    level_mwh = level;

    constexpr double tiny_mw = 1e-300;
    for (std::size_t i = 0; i < hours; ++i) {
        const double drawn = stretch.level_mwh[i] - stretch.level_mwh[i + 1];
        stretch.store_mw[i] = std::min(drawn * store.out, drawn * (1 / store.in));
        const double left_mw = stretch.surplus_mw[i] + stretch.store_mw[i];
        stretch.plant_mw[i] = std::max(-left_mw, 0.0);
        stretch.curtailed_share[i] = std::min(std::max(left_mw, 0.0), stretch.supply_mw[i]) /
                                     (stretch.supply_mw[i] + tiny_mw);
    }
}

void Greedy::add(const Stretch& stretch, Totals& totals) const {
    const auto total = [&](const double* values) {
        return sum(stretch.hours, [=](std::size_t i) { return values[i]; });
    };
    totals.load_mwh += total(&inputs_->load_mw.actual()[stretch.begin]);
    for (const Source& source : sources_) {
        const double* shares = &source.series->actual()[stretch.begin];
        const double curtailed = sum(
            stretch.hours, [&](std::size_t i) { return shares[i] * stretch.curtailed_share[i]; });
        Totals::Entry& entry = totals.technologies[source.technology];
        entry.generation_mwh += source.capacity_mw * (total(shares) - curtailed);
        entry.curtailed_mwh += source.capacity_mw * curtailed;
    }
    if (store_technology_) {
        Totals::Entry& store = totals.technologies[*store_technology_];
        store.generation_mwh += total(stretch.store_mw.data());
        store.level_rise_mwh += stretch.level_mwh[stretch.hours] - stretch.level_mwh[0];
    }
    const double plant_mwh = total(stretch.plant_mw.data());
    Totals::Entry& plant = totals.technologies[plant_.value_or(0)];
    plant.generation_mwh += plant_mwh;
    plant.running_cost_usd += plant_mwh * band_.usd_per_mwh;
    plant.emissions_t.add(band_.t_per_mwh, plant_mwh);
}

void Greedy::record(const Stretch& stretch, Hourly& hourly) const {
    for (std::size_t i = 0; i < stretch.hours; ++i) {
        const std::size_t hour = stretch.begin + i;
        const auto cell = [&](std::size_t technology) {
            return technology * hourly.load_mw.size() + hour;
        };
        hourly.load_mw[hour] = inputs_->load_mw.actual()[hour];
        hourly.price_usd_per_mwh[hour] = price(stretch, i);
        hourly.output_mw[cell(plant_.value_or(0))] = stretch.plant_mw[i];
        if (store_technology_) {
            hourly.output_mw[cell(*store_technology_)] = stretch.store_mw[i];
            hourly.level_mwh[cell(*store_technology_)] = stretch.level_mwh[i + 1];
        }
        for (const Source& source : sources_) {
            const double possible_mw = source.capacity_mw * source.series->actual()[hour];
            const double curtailed_mw = possible_mw * stretch.curtailed_share[i];
            hourly.output_mw[cell(source.technology)] = possible_mw - curtailed_mw;
            hourly.curtailed_mw[cell(source.technology)] = curtailed_mw;
        }
    }
}

/// The LP's price. One MWh less of load is curtailed, spares the plant, or stays in the store; and
/// energy in the store spares the plant later, if the plan runs it empty.
double Greedy::price(const Stretch& stretch, std::size_t i) const {
    const double surplus_mw = stretch.surplus_mw[i];
    const double asked_mwh = store_.asked_mwh(surplus_mw);
    const double level_mwh = stretch.level_mwh[i];
    if (asked_mwh >= std::min(store_.power_mw, store_.capacity_mwh - level_mwh) - noise_mw_) {
        return 0;
    }
    if (-asked_mwh > std::min(store_.power_mw, level_mwh) + noise_mw_) {
        return band_.usd_per_mwh;
    }
    if (!runs_empty(stretch.begin + i, stretch.level_mwh[i + 1])) {
        return 0;
    }
    return band_.usd_per_mwh * (surplus_mw >= -noise_mw_ ? store_.in * store_.out : 1);
}
// NOLINTEND(*-constant-array-index)

/// Whether, on the forecasts of `hour`, the store runs empty before it overflows.
bool Greedy::runs_empty(std::size_t hour, double level_mwh) const {
    const Operation operation = system_->operation();
    const auto now = static_cast<std::ptrdiff_t>(hour);
    std::array<double, max_horizon_h> surplus_buffer;  // NOLINT(*-member-init)
    std::array<double, max_horizon_h> share_buffer;    // NOLINT(*-member-init)
    const auto surplus_mw = std::span(surplus_buffer).first(operation.horizon_h);
    const auto shares = std::span(share_buffer).first(operation.horizon_h);
    inputs_->load_mw.window(now, surplus_mw);
    for (double& value : surplus_mw) {
        value *= -operation.theta;
    }
    for (const Source& source : sources_) {
        source.series->window(now, shares);
        for (std::size_t lead = 0; lead < shares.size(); ++lead) {
            surplus_mw[lead] += source.trust * source.capacity_mw * shares[lead];
        }
    }
    for (const double surplus : surplus_mw.subspan(1)) {
        level_mwh += std::clamp(store_.asked_mwh(surplus), -store_.power_mw, store_.power_mw);
        if (level_mwh < -noise_mw_ || level_mwh >= store_.capacity_mwh - noise_mw_) {
            return level_mwh < -noise_mw_;
        }
    }
    return false;
}

}  // namespace smart_invest::detail
