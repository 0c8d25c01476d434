#include "model/merit_order.hpp"

#include <algorithm>
#include <variant>

#include "model/ties.hpp"
#include "search_sorted.hpp"

namespace smart_invest::detail {
namespace {

/// The curve ends at the value of lost load, but a demand may pay more.
bool may_run_above_lost_load(const System& system, const Flow& flow) {
    const double slope =
        flow.stack != nullptr ? flow.slope(flow.stack->bands().size() - 1) : flow.slope();
    return slope > system.operation().unserved_usd_per_mwh &&
           std::ranges::any_of(system.technologies(), [](const Technology& each) {
               return std::holds_alternative<Demand>(each.kind);
           });
}

}  // namespace

/// A group, or a band of a plant.
struct MeritOrder::Offer {
    double slope;
    double price;
    double width_mw;
    std::size_t flow;
    std::size_t owner;
    bool is_group;
};

double MeritOrder::Plant::output_mw(double total_mw) const {
    if (start_mw.empty()) {
        return 0;
    }
    const std::size_t band = last_at_most(start_mw, total_mw);
    return std::min(edge_mw[band] + std::max(total_mw - start_mw[band], 0.0), edge_mw[band + 1]);
}

bool MeritOrder::takes(const System& system, const Flow& flow) {
    return flow.role == Flow::Role::output && flow.entries.size() == 1 && flow.least == 0 &&
           flow.most == 1 && !flow.bounds_vary && !flow.price_series &&
           flow.series.has_value() == (flow.stack == nullptr) &&
           !may_run_above_lost_load(system, flow);
}

MeritOrder::MeritOrder(const System& system, std::span<const Flow> flows, std::size_t zone,
                       std::size_t tiers_before)
    : tiers_before_(tiers_before),
      shedding_slices_(system.zones().size() > 1 ? ties::shedding_slices.size() : 1),
      unserved_usd_per_mwh_(system.operation().unserved_usd_per_mwh),
      spill_usd_per_mwh_(spill_usd_per_mwh(system)) {
    std::vector<std::size_t> variable;
    for (std::size_t i = 0; i < flows.size(); ++i) {
        const Flow& flow = flows[i];
        if (!takes(system, flow) || flow.size.value == 0 || flow.entries[0].row_family != zone) {
            continue;
        }
        if (flow.series) {
            variable.push_back(i);
        } else {
            plants_.push_back({.flow = i, .edge_mw = flow.edges_mw()});
        }
    }
    std::ranges::stable_sort(variable, {}, [&](std::size_t i) { return flows[i].slope(); });
    for (const std::size_t i : variable) {
        if (groups_.empty() || groups_.back().slope != flows[i].slope() ||
            groups_.back().price != flows[i].usd_per_mwh) {
            groups_.push_back({flows[i].slope(), flows[i].usd_per_mwh, {}});
        }
        groups_.back().flows.push_back(i);
    }
    build_curve(offers(flows), static_cast<std::uint32_t>(flows.size()));
}

std::vector<MeritOrder::Offer> MeritOrder::offers(std::span<const Flow> flows) const {
    std::vector<Offer> result;
    for (std::size_t g = 0; g < groups_.size(); ++g) {
        const Group& group = groups_[g];
        result.push_back({group.slope, group.price, 0, group.flows[0], g, true});
    }
    for (std::size_t p = 0; p < plants_.size(); ++p) {
        const Plant& plant = plants_[p];
        const auto bands = flows[plant.flow].stack->bands();
        const auto sorted = static_cast<std::ptrdiff_t>(result.size());
        for (std::size_t i = 0; i + 1 < plant.edge_mw.size(); ++i) {
            result.push_back({flows[plant.flow].slope(i), bands[i].usd_per_mwh,
                              plant.edge_mw[i + 1] - plant.edge_mw[i], plant.flow, p, false});
        }
        std::ranges::inplace_merge(result, result.begin() + sorted, {}, &Offer::slope);
    }
    // Nothing more expensive than shedding load ever runs.
    std::erase_if(result, [&](const Offer& offer) { return offer.slope > unserved_usd_per_mwh_; });
    return result;
}

void MeritOrder::build_curve(std::span<const Offer> offers, std::uint32_t spill_label) {
    const auto add = [&](double slope, double price, std::size_t label) {
        segments_.push_back({plant_mw_, slope, price,
                             static_cast<std::uint32_t>(tier(usable_groups_)),
                             static_cast<std::uint32_t>(label)});
    };
    segments_.push_back({-infinity, -spill_usd_per_mwh_, 0, 0, spill_label});
    for (const Offer& offer : offers) {
        if (offer.slope >= -spill_usd_per_mwh_) {
            add(offer.slope, offer.price, offer.flow);
        } else {
            must_run_plant_usd_ += (offer.slope + spill_usd_per_mwh_) * offer.width_mw;
            must_run_groups_ += offer.is_group ? 1U : 0U;
        }
        if (offer.is_group) {
            groups_[offer.owner].plant_below_mw = plant_mw_;
            ++usable_groups_;
        } else {
            plants_[offer.owner].start_mw.push_back(plant_mw_);
            plant_mw_ += offer.width_mw;
        }
    }
    add(unserved_usd_per_mwh_, unserved_usd_per_mwh_, spill_label + 1);
    for (std::size_t slice = 1; slice < shedding_slices_; ++slice) {
        Segment next = segments_.back();
        next.slope += ties::shedding_usd_per_slice;
        next.tier = static_cast<std::uint32_t>(tier(groups_.size() + slice));
        segments_.push_back(next);
    }
    segments_.push_back({.start = infinity});
}

/// No more can be shed than the zone's load.
void MeritOrder::patch_shedding(HourlyLp& lp, std::size_t zone) const {
    const std::span<const double> offered_mw = lp.tier(tier(usable_groups_));
    const double* load_mw = &lp.demand[zone * lp.horizon];
    std::vector<double>& upper = lp.families[zone].upper;
    for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
        upper[lead] = plant_mw_ + (offered_mw[lead] + load_mw[lead]);
    }
    for (std::size_t slice = 1; slice < shedding_slices_; ++slice) {
        const std::span<double> shift = lp.tier(tier(groups_.size() + slice));
        std::ranges::transform(offered_mw, std::span(load_mw, lp.horizon), shift.begin(),
                               std::plus());
        shift[0] = offered_mw[0] + ties::shedding_slices.at(slice - 1) * load_mw[0];
    }
}

void MeritOrder::split(const HourlyLp& lp, std::size_t lead, double value_mw, double noise_mw,
                       Parts& parts) const {
    const auto shift = [&](std::size_t groups) {
        return lp.shift[tier(groups) * lp.horizon + lead];
    };
    const auto denoised = [&](double mw) { return mw > noise_mw ? mw : 0; };

    const double must_run_mw = segments_[1].start + shift(must_run_groups_);
    parts.spilled_mw = denoised(must_run_mw - value_mw);
    const double generated_mw = std::max(value_mw, must_run_mw);

    double left_mw = generated_mw;
    parts.group_mw.assign(groups_.size(), 0.0);
    for (std::size_t g = 0; g < usable_groups_; ++g) {
        parts.group_mw[g] = std::clamp(generated_mw - groups_[g].plant_below_mw - shift(g), 0.0,
                                       shift(g + 1) - shift(g));
        left_mw -= parts.group_mw[g];
    }
    parts.plant_mw = std::min(denoised(left_mw), plant_mw_);
    parts.unserved_mw = denoised(left_mw - plant_mw_);
}

double MeritOrder::objective_offset(const HourlyLp& lp) const {
    double offset = 0;
    for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
        double usd = must_run_plant_usd_;
        for (std::size_t g = 0; g < must_run_groups_; ++g) {
            usd +=
                (groups_[g].slope + spill_usd_per_mwh_) *
                (lp.shift[tier(g + 1) * lp.horizon + lead] - lp.shift[tier(g) * lp.horizon + lead]);
        }
        offset += lp.discount[lead] * usd;
    }
    return offset;
}

}  // namespace smart_invest::detail
