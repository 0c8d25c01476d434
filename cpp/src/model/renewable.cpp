#include "model/renewable.hpp"

#include <variant>

#include "model/kinds.hpp"

namespace smart_invest::detail {

double non_renewable_per_mwh(const Technology& technology) {
    const bool is_renewable =
        technology.renewable.value_or(std::holds_alternative<Variable>(technology.kind));
    return is_renewable ? 0 : traits_of(technology).delivered_per_source_mwh;
}

double shadow_usd_per_mwh(const System& system, std::size_t technology) {
    const double usd = system.operation().non_renewable_shadow_usd_per_mwh.value_or(0);
    return usd == 0 ? 0 : usd * non_renewable_per_mwh(system.technologies()[technology]);
}

}  // namespace smart_invest::detail
