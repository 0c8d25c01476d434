#include "model/renewable.hpp"

#include <variant>

#include "model/kinds.hpp"

namespace smart_invest::detail {

bool is_source(const System& system, std::size_t technology) {
    const Technology& given = system.technologies()[technology];
    const bool is_electric = system.is_electric(system.zone_of(technology));
    if (const auto* link = std::get_if<Link>(&given.kind)) {
        return !is_electric && system.is_electric(system.zone_named(link->to));
    }
    return is_electric && !std::holds_alternative<Demand>(given.kind);
}

double non_renewable_per_mwh(const System& system, std::size_t technology) {
    const Technology& given = system.technologies()[technology];
    const bool is_renewable =
        given.renewable.value_or(std::holds_alternative<Variable>(given.kind));
    return is_renewable || !is_source(system, technology)
               ? 0
               : traits_of(given).delivered_per_source_mwh;
}

double shadow_usd_per_mwh(const System& system, std::size_t technology) {
    const double usd = system.operation().non_renewable_shadow_usd_per_mwh.value_or(0);
    return usd == 0 ? 0 : usd * non_renewable_per_mwh(system, technology);
}

}  // namespace smart_invest::detail
