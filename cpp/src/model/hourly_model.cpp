#include "model/hourly_model.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "model/reserves.hpp"
#include "model/ties.hpp"

namespace smart_invest::detail {
namespace {

/// A flow's cost curve. Its bounds cut the curve short.
std::vector<Segment> segments_of(const Flow& flow, std::uint32_t label) {
    if (!flow.curve.empty()) {
        std::vector<Segment> segments = flow.curve;
        std::ranges::for_each(segments, [=](Segment& segment) { segment.label = label; });
        return segments;
    }
    if (flow.stack == nullptr) {
        return {{-infinity, flow.slope(), flow.usd_per_mwh, 0, label}, {.start = infinity}};
    }
    std::vector<Segment> segments;
    const std::vector<double> edges_mw = flow.edges_mw();
    segments.reserve(edges_mw.size());
    for (std::size_t i = 0; i + 1 < edges_mw.size(); ++i) {
        const Band& band = flow.stack->bands()[i];
        segments.push_back({edges_mw[i], flow.slope(i), band.usd_per_mwh, 0, label});
    }
    segments.push_back({.start = flow.size.value});
    return segments;
}

/// Whether a family can be a row's logical: see HourlyLp::logical.
bool is_unit_vector(const Family& family, std::size_t row_family) {
    const Entry& first = family.entries[0];
    return first.row_family == row_family && first.coefficient == 1 &&
           std::ranges::count(family.entries, false, &Entry::next_hour) == 1;
}

bool hours_stand_alone(const System& system, std::span<const Flow> flows) {
    return std::ranges::none_of(flows, [&](const Flow& flow) {
        const bool ties = flow.bounds_vary || std::ranges::any_of(flow.entries, &Entry::next_hour);
        return ties && flow.has_technology() && is_present(system, flow.technology);
    });
}

}  // namespace

HourlyModel::HourlyModel(const System& system, bool may_shorten)
    : formulation_(system), family_of_(flow_count()) {
    lp_.zones = balance_count(system);
    lp_.is_shortened = may_shorten && hours_stand_alone(system, formulation_.flows);
    const std::size_t horizon = lp_.horizon = lp_.is_shortened ? 1 : system.operation().horizon_h;
    offer_mw_.resize(flow_count() * horizon);
    for (std::size_t lead = 0; lead < horizon; ++lead) {
        lp_.discount.push_back(std::pow(ties::hourly_discount, static_cast<double>(lead)));
    }
    lp_.price_scale = std::max(system.operation().unserved_usd_per_mwh, spill_usd_per_mwh(system));
    lp_.demand.resize(lp_.zones * horizon);
    for (const Flow& flow : formulation_.flows) {
        lp_.labels.push_back(flow.label);
    }
    lp_.labels.insert(lp_.labels.end(), {"spilled", "unserved"});
    lp_.unserved_label = static_cast<std::uint32_t>(lp_.labels.size() - 1);

    std::vector<std::size_t> row_family_of;
    for (const Row& row : formulation_.rows) {
        row_family_of.push_back(lp_.row_labels.size());
        if (!row.technology || is_present(system, *row.technology)) {
            lp_.row_labels.push_back(row.label);
        }
    }

    for (const Requirement& requirement : requirements()) {
        lp_.reserve_rows.push_back(row_family_of[requirement.row]);
        lp_.price_scale = std::max(lp_.price_scale, flow(requirement.shortfall).usd_per_mwh);
    }

    std::size_t tiers = 0;
    for (std::size_t zone = 0; zone < lp_.zones; ++zone) {
        const MeritOrder& merit =
            merit_orders_.emplace_back(system, formulation_.flows, zone, tiers);
        tiers += merit.tiers();
        lp_.families.push_back({.entries = {{zone, 1}},
                                .segments = merit.segments(),
                                .bounds_vary = true,
                                .lower = std::vector(horizon, 0.0),
                                .upper = std::vector(horizon, 0.0)});
    }
    lp_.shift.resize((tiers + 1) * horizon);
    std::vector<bool> has_columns(system.technologies().size());
    for (std::size_t i = 0; i < flow_count(); ++i) {
        if (is_present(system, flow(i)) && !MeritOrder::takes(system, flow(i))) {
            add_family(i, row_family_of);
            if (flow(i).has_technology()) {
                has_columns[flow(i).technology] = true;
            }
        }
    }
    lp_.closed.reserve(lp_.families.size());
    open_upper_mw_.reserve(lp_.families.size());
    for (std::size_t row = 0; row < lp_.row_labels.size(); ++row) {
        const auto logical = std::ranges::find_if(
            lp_.families, [=](const Family& family) { return is_unit_vector(family, row); });
        lp_.logical.push_back(static_cast<std::size_t>(logical - lp_.families.begin()));
    }
    for (std::size_t i = 0; i < has_columns.size(); ++i) {
        if (is_present(system, i)) {
            (has_columns[i] ? with_columns_ : in_merit_order_)
                .push_back({i, formulation_.components[i].get()});
        }
    }
}

void HourlyModel::add_family(std::size_t flow, std::span<const std::size_t> row_family_of) {
    const Flow& given = formulation_.flows[flow];
    const double upper = given.loose_most_mw.value_or(given.most * given.size.value);
    Family family{.entries = given.entries,
                  .segments = segments_of(given, static_cast<std::uint32_t>(flow)),
                  .discounted = given.discounted,
                  .bounds_vary = given.bounds_vary || given.series.has_value(),
                  .is_stand_in = given.role == Flow::Role::last_level && given.entries.size() == 1,
                  .lower = std::vector(lp_.horizon, given.least * given.size.value),
                  .upper = std::vector(lp_.horizon, upper)};
    family.added_price.resize(given.price_series ? lp_.horizon : 0);
    family.stretch.resize(given.series && given.stack != nullptr ? lp_.horizon : 0);
    if (given.series || given.price_series) {
        following_.push_back(flow);
    }
    for (Entry& entry : family.entries) {
        entry.row_family = row_family_of[entry.row_family];
        if (entry.row_family < lp_.zones && entry.coefficient > 0) {
            most_supply_mw_ += entry.coefficient * upper;
        }
    }
    // A link is often given no limit to speak of, and must not widen the tolerances.
    if (given.size.entry && given.role != Flow::Role::forward && given.role != Flow::Role::back) {
        largest_size_ = std::max(largest_size_, given.size.value);
    }
    if (std::ranges::any_of(family.entries, &Entry::next_hour)) {
        lp_.linked.push_back(lp_.families.size());
    }
    family_of_[flow] = lp_.families.size();
    lp_.families.push_back(std::move(family));
}

void HourlyModel::patch(const Outlook& outlook) {
    reopen();
    follow_series(outlook);
    for_each_part([&](const Part& part) { part.component->patch(outlook, *this); });
    patch_demand(outlook);
    for (const Requirement& requirement : requirements()) {
        patch_reserve(requirement, outlook);
    }
    for (std::size_t zone = 0; zone < lp_.zones; ++zone) {
        patch_merit_order(zone);
    }
}

void HourlyModel::close(std::size_t family) {
    lp_.closed.push_back(family);
    open_upper_mw_.push_back(std::exchange(lp_.families[family].upper[0], 0));
}

void HourlyModel::reopen() {
    for (; !lp_.closed.empty(); lp_.closed.pop_back(), open_upper_mw_.pop_back()) {
        lp_.families[lp_.closed.back()].upper[0] = open_upper_mw_.back();
    }
}

double HourlyModel::objective_offset() const {
    double usd = 0;
    for (const MeritOrder& merit : merit_orders_) {
        usd += merit.objective_offset(lp_);
    }
    return usd;
}

void HourlyModel::follow_series(const Outlook& outlook) {
    for (const std::size_t index : following_) {
        const Flow& given = flow(index);
        Family& family = columns(index);
        const auto fill = [&](std::vector<double>& by_lead, std::size_t series, double factor) {
            std::ranges::transform(outlook.window(series).first(by_lead.size()), by_lead.begin(),
                                   [=](double value) { return factor * value; });
        };
        if (given.series) {
            fill(family.lower, *given.series, given.least * given.size.value);
            fill(family.upper, *given.series, given.most * given.size.value);
            fill(family.stretch, *given.series, 1);
        }
        if (given.price_series) {
            fill(family.added_price, *given.price_series, given.price_sign);
        }
    }
}

void HourlyModel::patch_demand(const Outlook& outlook) {
    const std::size_t horizon = lp_.horizon;
    const double theta = outlook.theta;
    for (std::size_t zone = 0; zone < lp_.zones; ++zone) {
        const double* load_mw = zone == 0
                                    ? outlook.load_mw.data()
                                    : outlook.variable.last((lp_.zones - zone) * horizon).data();
        double* demand = &lp_.demand[zone * horizon];
        for (std::size_t lead = 0; lead < horizon; ++lead) {
            demand[lead] = theta * load_mw[lead];
        }
        demand[0] = load_mw[0];
    }
    const double largest = std::max(std::ranges::max(lp_.demand), largest_size_);
    lp_.scale = largest > 0 ? largest : 1;
}

void HourlyModel::patch_reserve(const Requirement& requirement, const Outlook& outlook) {
    Family& slack = columns(requirement.slack);
    for (std::size_t lead = 0; lead < lp_.horizon; ++lead) {
        slack.upper[lead] = -required_mw(requirement, outlook, lead);
        lp_.scale = std::max(lp_.scale, -slack.upper[lead]);
    }
    // These bounds lie beyond what any optimum reaches.
    double most_mw = 2 * lp_.scale;
    std::ranges::fill(columns(requirement.shortfall).upper, most_mw);
    for (const std::size_t held : requirement.held) {
        most_mw += flow(held).size.value;
    }
    std::ranges::fill(slack.lower, -most_mw);
}

void HourlyModel::patch_merit_order(std::size_t zone) {
    const MeritOrder& merit = merit_orders_[zone];
    merit.patch_offers(lp_, [this](std::size_t flow) { return offer_mw(flow); });
    if (is_only_settled_.empty() || !is_only_settled_[zone]) {
        // Spill has no limit. This bound lies beyond what the balance allows.
        std::ranges::fill(lp_.families[zone].lower, -(most_supply_mw_ + lp_.scale));
        merit.patch_shedding(lp_, zone);
    }
}

}  // namespace smart_invest::detail
