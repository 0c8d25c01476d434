#pragma once

#include <string>

#include "hourly_lp.hpp"

namespace smart_invest::detail {

/// Writes the LP in MW and dollars, with named rows and columns. Throws InputError if it cannot.
void write_mps(const HourlyLp& lp, double objective_offset, const std::string& path);

}  // namespace smart_invest::detail
