#pragma once

#include <cstddef>

#include "smart_invest/system.hpp"

// What counts as renewable: for the plan's shadow price, the foresight LP, and the share itself.
namespace smart_invest::detail {

/// Whether energy enters the electric zones through a technology. Fuel counts where a link turns it
/// into electricity, and not where it is bought.
bool is_source(const System& system, std::size_t technology);

/// The non-renewable MWh that reach the grid from each that a source generates or, for a store or a
/// link, that flows into it.
double non_renewable_per_mwh(const System& system, std::size_t technology);

/// The plan's shadow price on such a MWh, but for its CO2.
double shadow_usd_per_mwh(const System& system, std::size_t technology);

}  // namespace smart_invest::detail
