#include "run/ledger.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace smart_invest::detail {
namespace {

/// Spill comes off all that gave power in that hour, in proportion. False if nothing that `counts`
/// did.
template <typename Counts>
bool share_spill(Totals& totals, const Dispatch& hour, double spilled_mw, Counts counts) {
    const auto output_mw = [&](std::size_t i) {
        return counts(i) ? std::max(hour.technologies[i].output_mw, 0.0) : 0;
    };
    double given_mw = 0;
    for (std::size_t i = 0; i < totals.technologies.size(); ++i) {
        given_mw += output_mw(i);
    }
    for (std::size_t i = 0; given_mw > 0 && i < totals.technologies.size(); ++i) {
        totals.technologies[i].spilled_mwh += spilled_mw * output_mw(i) / given_mw;
    }
    return given_mw > 0;
}

void share_spill(Totals& totals, const Dispatch& hour, const System& system) {
    double left_mw = hour.zones.empty() ? hour.spilled_mw : 0;
    for (std::size_t zone = 0; zone < hour.zones.size(); ++zone) {
        const double spilled_mw = hour.zones[zone].spilled_mw;
        const auto is_in_zone = [&](std::size_t i) { return system.zone_of(i) == zone; };
        left_mw += share_spill(totals, hour, spilled_mw, is_in_zone) ? 0 : spilled_mw;
    }
    share_spill(totals, hour, left_mw, [](std::size_t /*i*/) { return true; });
}

}  // namespace

Result empty_result(const System& system, std::size_t hours, bool hourly) {
    const std::size_t count = system.technologies().size();
    Result result;
    result.totals.technologies.resize(count);
    result.totals.reserves.resize(system.reserves().size());
    if (hourly) {
        Hourly& h = result.hourly.emplace();
        for (auto* column : {&h.load_mw, &h.unserved_mw, &h.spilled_mw, &h.price_usd_per_mwh}) {
            column->resize(hours);
        }
        for (auto* table : {&h.output_mw, &h.level_mwh, &h.committed_mw, &h.curtailed_mw}) {
            table->resize(count * hours);
        }
        h.flow_mw.resize(system.zones().empty() ? 0 : count * hours);
        for (auto* table : {&h.zone_load_mw, &h.zone_unserved_mw, &h.zone_price_usd_per_mwh}) {
            table->resize(system.zones().size() * hours);
        }
        for (auto* table :
             {&h.reserve_required_mw, &h.reserve_shortfall_mw, &h.reserve_price_usd_per_mwh}) {
            table->resize(system.reserves().size() * hours);
        }
        h.reserve_revenue_usd.resize(system.reserves().empty() ? 0 : count * hours);
    }
    return result;
}

void reset(Totals& totals) {
    std::ranges::fill(totals.technologies, Totals::Entry{});
    std::ranges::fill(totals.reserves, Totals::Reserve{});
    totals = {.technologies = std::move(totals.technologies),
              .reserves = std::move(totals.reserves)};
}

void add(Totals& totals, const Dispatch& hour, const System& system) {
    if (hour.spilled_mw > 0) {
        share_spill(totals, hour, system);
    }
    for (std::size_t i = 0; i < totals.technologies.size(); ++i) {
        Totals::Entry& sum = totals.technologies[i];
        const Dispatch::Entry& entry = hour.technologies[i];
        sum.generation_mwh += entry.output_mw;
        sum.curtailed_mwh += entry.curtailed_mw;
        sum.running_cost_usd += entry.cost_usd;
        sum.start_cost_usd += entry.start_cost_usd;
        sum.inflow_mwh += entry.inflow_mw;
        sum.emissions_t.add(entry.emissions_t);
    }
    for (std::size_t i = 0; i < totals.reserves.size(); ++i) {
        totals.reserves[i].required_mwh += hour.reserves[i].required_mw;
        totals.reserves[i].shortfall_mwh += hour.reserves[i].shortfall_mw;
    }
    totals.load_mwh += hour.load_mw;
    totals.unserved_mwh += hour.unserved_mw;
    totals.spilled_mwh += hour.spilled_mw;
    totals.highs_hours += hour.solved_by_highs ? 1U : 0U;
    totals.pivots += hour.pivots;
}

void add(Totals& totals, const Totals& part, double factor) {
    using Sums = Totals::Entry;
    for (std::size_t i = 0; i < totals.technologies.size(); ++i) {
        for (const auto amount :
             {&Sums::generation_mwh, &Sums::curtailed_mwh, &Sums::running_cost_usd,
              &Sums::capacity_cost_usd, &Sums::upkeep_cost_usd, &Sums::spilled_mwh,
              &Sums::level_rise_mwh, &Sums::start_cost_usd, &Sums::inflow_mwh}) {
            totals.technologies[i].*amount += factor * part.technologies[i].*amount;
        }
        totals.technologies[i].emissions_t.add(part.technologies[i].emissions_t, factor);
    }
    for (const auto amount :
         {&Totals::total_cost_usd, &Totals::investment_cost_usd, &Totals::operating_cost_usd,
          &Totals::load_mwh, &Totals::unserved_mwh, &Totals::spilled_mwh}) {
        totals.*amount += factor * part.*amount;
    }
    totals.emissions_t.add(part.emissions_t, factor);
    for (std::size_t i = 0; i < totals.reserves.size(); ++i) {
        totals.reserves[i].required_mwh += factor * part.reserves[i].required_mwh;
        totals.reserves[i].shortfall_mwh += factor * part.reserves[i].shortfall_mwh;
    }
    if (factor == 1) {
        totals.highs_hours += part.highs_hours;
        totals.pivots += part.pivots;
    }
}

void record(Hourly& hourly, std::size_t hour, const Dispatch& dispatch) {
    hourly.load_mw[hour] = dispatch.load_mw;
    hourly.unserved_mw[hour] = dispatch.unserved_mw;
    hourly.spilled_mw[hour] = dispatch.spilled_mw;
    hourly.price_usd_per_mwh[hour] = dispatch.price_usd_per_mwh;
    std::size_t cell = hour;
    for (const Dispatch::Entry& entry : dispatch.technologies) {
        hourly.output_mw[cell] = entry.output_mw;
        hourly.level_mwh[cell] = entry.level_mwh;
        hourly.committed_mw[cell] = entry.committed_mw;
        hourly.curtailed_mw[cell] = entry.curtailed_mw;
        if (!dispatch.zones.empty()) {
            hourly.flow_mw[cell] = entry.flow_mw;
        }
        if (!dispatch.reserves.empty()) {
            hourly.reserve_revenue_usd[cell] = entry.reserve_revenue_usd;
        }
        cell += hourly.load_mw.size();
    }
    cell = hour;
    for (const Dispatch::Zone& zone : dispatch.zones) {
        hourly.zone_load_mw[cell] = zone.load_mw;
        hourly.zone_unserved_mw[cell] = zone.unserved_mw;
        hourly.zone_price_usd_per_mwh[cell] = zone.price_usd_per_mwh;
        cell += hourly.load_mw.size();
    }
    cell = hour;
    for (const Dispatch::Reserve& reserve : dispatch.reserves) {
        hourly.reserve_required_mw[cell] = reserve.required_mw;
        hourly.reserve_shortfall_mw[cell] = reserve.shortfall_mw;
        hourly.reserve_price_usd_per_mwh[cell] = reserve.price_usd_per_mwh;
        cell += hourly.load_mw.size();
    }
}

void close_books(Totals& totals, const System& system, std::size_t hours) {
    totals.operating_cost_usd = system.operation().unserved_usd_per_mwh * totals.unserved_mwh;
    for (std::size_t i = 0; i < totals.technologies.size(); ++i) {
        Totals::Entry& entry = totals.technologies[i];
        entry.capacity_cost_usd = system.yearly_cost_usd(i) * years(hours);
        entry.upkeep_cost_usd = system.yearly_upkeep_usd(i) * years(hours);
        totals.investment_cost_usd += entry.capacity_cost_usd;
        totals.operating_cost_usd += entry.running_cost_usd;
        totals.emissions_t.add(entry.emissions_t);
    }
    for (std::size_t i = 0; i < totals.reserves.size(); ++i) {
        totals.operating_cost_usd +=
            system.reserves()[i].shortfall_usd_per_mwh * totals.reserves[i].shortfall_mwh;
    }
    totals.total_cost_usd = totals.investment_cost_usd + totals.operating_cost_usd;
}

}  // namespace smart_invest::detail
