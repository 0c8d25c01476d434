#include "model/renewable.hpp"

#include <algorithm>
#include <variant>

#include "model/kinds.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest {
namespace detail {

double non_renewable_per_mwh(const Technology& technology) {
    const bool is_renewable =
        technology.renewable.value_or(std::holds_alternative<Variable>(technology.kind));
    return is_renewable ? 0 : traits_of(technology).delivered_per_source_mwh;
}

double shadow_usd_per_mwh(const System& system, std::size_t technology) {
    const double usd = system.operation().non_renewable_shadow_usd_per_mwh.value_or(0);
    return usd == 0 ? 0 : usd * non_renewable_per_mwh(system.technologies()[technology]);
}

RenewableShare::RenewableShare(const System& system) : technologies_(system.technologies().size()) {
    for (std::size_t i = 0; i < technologies_; ++i) {
        const Technology& technology = system.technologies()[i];
        if (traits_of(technology).delivered_per_source_mwh > 0) {
            sources_.push_back({i, std::holds_alternative<Storage>(technology.kind),
                                non_renewable_per_mwh(technology)});
        }
    }
}

double RenewableShare::of(const Totals& totals) const {
    require_count(totals.technologies.size(), technologies_, technologies_,
                  "the number of technologies in the totals");
    double non_renewable_mwh = 0;
    double level_rise_mwh = 0;
    bool has_renewable_output = false;
    for (const auto& [technology, is_store, per_mwh] : sources_) {
        const Totals::Entry& entry = totals.technologies[technology];
        const double used_mwh =
            is_store ? entry.inflow_mwh : entry.generation_mwh - entry.spilled_mwh;
        non_renewable_mwh += per_mwh * used_mwh;
        level_rise_mwh += entry.level_rise_mwh;
        has_renewable_output |= per_mwh == 0 && used_mwh > 0;
    }
    // Without renewable output the share is exactly 0, and not what rounding leaves.
    if (!has_renewable_output || totals.load_mwh <= 0) {
        return 0;
    }
    // Lost load is not renewable, or a blackout would meet any target.
    non_renewable_mwh += totals.unserved_mwh + std::max(-level_rise_mwh, 0.0);
    return std::clamp(1 - non_renewable_mwh / totals.load_mwh, 0.0, 1.0);
}

}  // namespace detail

double renewable_share(const System& system, const Totals& totals) {
    return detail::RenewableShare(system).of(totals);
}

}  // namespace smart_invest
