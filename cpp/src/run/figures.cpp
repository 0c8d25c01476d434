#include "run/figures.hpp"

#include <algorithm>
#include <limits>
#include <variant>

#include "checks.hpp"
#include "model/renewable.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest {
namespace detail {

Figures::Figures(const System& system) : has_other_loads_(!system.non_electric_zones().empty()) {
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        const auto& kind = system.technologies()[i].kind;
        if (is_source(system, i)) {
            const bool has_inflow =
                std::holds_alternative<Storage>(kind) || std::holds_alternative<Link>(kind);
            sources_.push_back({i, has_inflow, non_renewable_per_mwh(system, i)});
        }
        buys_.push_back(std::holds_alternative<Demand>(kind));
    }
}

double Figures::bought_mwh(const Totals& totals) const {
    require_count(totals.technologies.size(), buys_.size(), buys_.size(),
                  "the number of technologies in the totals");
    double mwh = 0;
    for (std::size_t i = 0; i < buys_.size(); ++i) {
        mwh -= buys_[i] ? totals.technologies[i].generation_mwh : 0;
    }
    return mwh;
}

double Figures::renewable_share(const Totals& totals) const {
    const double flexible_mwh = bought_mwh(totals);
    const double whole_mwh = totals.load_mwh > 0 ? totals.load_mwh : flexible_mwh;
    double non_renewable_mwh = 0;
    double level_rise_mwh = 0;
    bool has_renewable_output = false;
    for (const auto& [technology, has_inflow, per_mwh] : sources_) {
        const Totals::Entry& entry = totals.technologies[technology];
        const double used_mwh =
            has_inflow ? entry.inflow_mwh : entry.generation_mwh - entry.spilled_mwh;
        non_renewable_mwh += per_mwh * used_mwh;
        level_rise_mwh += entry.level_rise_mwh;
        has_renewable_output |= per_mwh == 0 && used_mwh > 0;
    }
    // Without renewable output the share is exactly 0, and not what rounding leaves.
    if (!has_renewable_output || whole_mwh <= 0) {
        return 0;
    }
    // Lost load is not renewable, or a blackout would meet any target.
    non_renewable_mwh += totals.unserved_mwh + std::max(-level_rise_mwh, 0.0);
    return std::clamp(1 - non_renewable_mwh / whole_mwh, 0.0, 1.0);
}

double Figures::levelised_usd_per_mwh(const Totals& totals) const {
    constexpr double rounding = 1e-12;
    double served_mwh = totals.load_mwh - totals.unserved_mwh + bought_mwh(totals);
    double running_usd = 0;
    double given_mwh = 0;
    for (std::size_t i = 0; i < buys_.size(); ++i) {
        running_usd += buys_[i] ? 0 : totals.technologies[i].running_cost_usd;
        given_mwh += buys_[i] ? 0 : totals.technologies[i].generation_mwh;
    }
    // The cost also serves the loads that are not electric, which only the balance of energy shows.
    served_mwh = has_other_loads_ ? given_mwh - totals.spilled_mwh : served_mwh;
    return served_mwh > rounding * totals.load_mwh
               ? (totals.investment_cost_usd + running_usd) / served_mwh
               : std::numeric_limits<double>::quiet_NaN();
}

}  // namespace detail

double renewable_share(const System& system, const Totals& totals) {
    return detail::Figures(system).renewable_share(totals);
}

double levelised_usd_per_mwh(const System& system, const Totals& totals) {
    return detail::Figures(system).levelised_usd_per_mwh(totals);
}

}  // namespace smart_invest
