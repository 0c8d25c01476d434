// A line between two zones, as transport: each way it takes up to its capacity, and delivers a
// share of that.
#include <algorithm>
#include <cmath>

#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/renewable.hpp"
#include "model/settlement.hpp"
#include "model/ties.hpp"
#include "model/validation.hpp"

namespace smart_invest::detail {
namespace {

class Line final : public Component {
public:
    Line(const Link& kind, const System& system, std::size_t technology, Formulation& formulation)
        : lost_share_(1 - kind.efficiency),
          usd_per_mwh_(kind.cost_usd_per_mwh),
          from_(system.zone_of(technology)),
          to_(system.zone_named(kind.to)),
          generates_(is_source(system, technology)) {
        const auto add = [&](const char* way, Flow::Role role, std::size_t from, std::size_t to) {
            // As with a store, a plan may burn energy both ways, and the hour pays for the net
            // flow.
            return formulation.add(
                Flow{.label = system.technologies()[technology].name + way,
                     .technology = technology,
                     .role = role,
                     .entries = {{from, -1}, {to, kind.efficiency}},
                     .size = available(system, technology),
                     .series = find_series(system, technology, "profile"),
                     .usd_per_mwh = usd_per_mwh_,
                     .steering_usd_per_mwh =
                         ties::link_usd_per_mwh + shadow_usd_per_mwh(system, technology),
                     .may_spill = !kind.one_way && lost_share_ * usd_per_mwh_ > 0});
        };
        forward_ = add("_forward", Flow::Role::forward, from_, to_);
        if (!kind.one_way) {
            back_ = add("_back", Flow::Role::back, to_, from_);
            formulation.opposed.push_back({forward_, *back_});
        }
    }

    /// Nets the two flows, which frees what their common part would have lost at each end.
    void settle(Settlement& settlement, Dispatch::Entry& entry) const override {
        const double forward_mw = settlement.value(forward_);
        const double back_mw = back_ ? settlement.value(*back_) : 0;
        entry.flow_mw = forward_mw - back_mw;
        entry.output_mw = 0 - lost_share_ * std::abs(entry.flow_mw);
        entry.inflow_mw = generates_ ? forward_mw : 0;
        entry.cost_usd = usd_per_mwh_ * std::abs(entry.flow_mw);
        for (const std::size_t zone : {from_, to_}) {
            settlement.add_surplus(zone, lost_share_ * std::min(forward_mw, back_mw));
        }
    }

private:
    double lost_share_;
    double usd_per_mwh_;
    std::size_t from_;
    std::size_t to_;
    bool generates_;  ///< Whether it turns another carrier into electricity.
    std::size_t forward_ = 0;
    std::optional<std::size_t> back_;
};

}  // namespace

void check(const Link& kind, const Technology& technology, const Operation& /*operation*/) {
    const std::string key = key_of(technology);
    require_key(kind.cost_usd_per_mwh, key, "link.cost_usd_per_mwh");
    if (kind.to == technology.zone) {
        throw InputError(key + " joins the zone '" + kind.to + "' to itself; name two zones");
    }
    refuse_incentive(technology);
}

Traits traits(const Link& kind) {
    return {.series = series_of({.profile = kind.profile}),
            .other_zone = kind.to,
            .delivered_per_source_mwh = kind.efficiency};
}

std::unique_ptr<Component> declare(const Link& kind, const System& system, std::size_t technology,
                                   Formulation& formulation) {
    return std::make_unique<Line>(kind, system, technology, formulation);
}

}  // namespace smart_invest::detail
