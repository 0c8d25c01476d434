#include "model/waste.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "price.hpp"

namespace smart_invest::detail {
namespace {

double cheapest_usd_per_mwh(const Flow& flow) {
    return std::ranges::min(flow.bands(), {}, &Band::usd_per_mwh).usd_per_mwh;
}

}  // namespace

Waste::Waste(const System& system, const HourlyModel& model)
    : model_(&model), freed_mw_(model.lp().zones), smallest_(model.lp().zones) {
    for (const auto& [first, second, second_per_first] : model.opposed()) {
        if (is_present(system, model.flow(first).technology)) {
            pairs_.push_back({model.family_of(first), model.family_of(second), second_per_first});
        }
    }
    for (std::size_t i = 0; i < model.flow_count() && !system.zones().empty(); ++i) {
        const Flow& flow = model.flow(i);
        if (!is_present(system, flow)) {
            continue;
        }
        if (flow.role == Flow::Role::forward || flow.role == Flow::Role::back) {
            ways_.push_back({model.family_of(i), flow.entries[0].row_family,
                             flow.entries[1].row_family, flow.entries[1].coefficient < 1});
        }
        if (flow.role == Flow::Role::back) {
            ways_.back().opposite = ways_[ways_.size() - 2].family;
            ways_[ways_.size() - 2].opposite = ways_.back().family;
        }
        if (flow.role == Flow::Role::output) {
            sources_.push_back({model.family_of(i), cheapest_usd_per_mwh(flow)});
        }
    }
    to_close_.reserve(pairs_.size() + 1);
    reached_.reserve(model.lp().zones);
    parts_.group_mw.reserve(model.flow_count());
}

std::span<const std::size_t> Waste::find(const Solution& solution) {
    const double noise_mw = noise_share * model_->lp().scale;
    to_close_.clear();
    find_opposed(solution, noise_mw);
    if (to_close_.empty() && is_anything_paid_to_run()) {
        find_loop(solution, noise_mw);
    }
    return to_close_;
}

/// The smaller of each pair of opposed flows, if netting them would leave any zone energy to spill.
void Waste::find_opposed(const Solution& solution, double noise_mw) {
    const HourlyLp& lp = model_->lp();
    const auto net = [&](std::size_t family, double mw) {
        for (const Entry& entry : lp.families[family].entries) {
            if (entry.row_family < lp.zones) {
                freed_mw_[entry.row_family] -= entry.coefficient * mw;
            }
        }
    };
    for (const auto& [first, second, second_per_first] : pairs_) {
        const double first_mw = solution.value(first, 0);
        const double second_as_first_mw = solution.value(second, 0) / second_per_first;
        if (const double common_mw = std::min(first_mw, second_as_first_mw); common_mw > noise_mw) {
            net(first, common_mw);
            net(second, common_mw * second_per_first);
            to_close_.push_back(first_mw < second_as_first_mw - noise_mw ? first : second);
        }
    }
    bool would_spill = false;
    for (std::size_t zone = 0; zone < lp.zones && !to_close_.empty(); ++zone) {
        model_->merit_order(zone).split(lp, 0, solution.value(zone, 0), noise_mw, parts_);
        const double variable_mw = std::reduce(parts_.group_mw.begin(), parts_.group_mw.end());
        would_spill |= std::exchange(freed_mw_[zone], 0) > variable_mw + noise_mw;
    }
    if (!would_spill) {
        to_close_.clear();
    }
}

/// Otherwise a loop only loses energy that would have been spilled, and nobody gains by it.
bool Waste::is_anything_paid_to_run() const {
    return std::ranges::any_of(sources_, [&](const Source& source) {
        return source.usd_per_mwh + model_->lp().families[source.family].added_at(0) < 0;
    });
}

/// The smallest flow on a loop of links that loses energy.
void Waste::find_loop(const Solution& solution, double noise_mw) {
    for (Way& way : ways_) {
        way.net_mw =
            solution.value(way.family, 0) - (way.opposite ? solution.value(*way.opposite, 0) : 0);
    }
    for (const Way& way : ways_) {
        if (!way.is_lossy || way.net_mw <= noise_mw) {
            continue;
        }
        if (const Way* smallest = smallest_on_loop(way, noise_mw)) {
            to_close_.push_back(smallest->family);
            return;
        }
    }
}

/// Follows the flows on from `first`, breadth first. Null if none leads back to where it began.
const Waste::Way* Waste::smallest_on_loop(const Way& first, double noise_mw) {
    std::ranges::fill(smallest_, nullptr);
    smallest_[first.to] = &first;
    reached_.assign(1, first.to);
    for (std::size_t next = 0; next < reached_.size(); ++next) {
        const Way* so_far = smallest_[reached_[next]];
        for (const Way& way : ways_) {
            if (way.from == reached_[next] && way.net_mw > noise_mw &&
                smallest_[way.to] == nullptr) {
                // Flows into and out of a zone that only passes power on are equal. The first is
                // taken, or rounding would choose, and with it that zone's price.
                smallest_[way.to] = way.net_mw < so_far->net_mw - noise_mw ? &way : so_far;
                reached_.push_back(way.to);
            }
        }
    }
    return smallest_[first.from];
}

}  // namespace smart_invest::detail
