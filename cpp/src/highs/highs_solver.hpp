#pragma once

#include <memory>

#include "hourly_lp.hpp"

namespace smart_invest::detail {

/// HiGHS on a matrix that is assembled once, warm-started. `lp` must outlive it.
std::unique_ptr<LpSolver> make_highs_solver(const HourlyLp& lp);

}  // namespace smart_invest::detail
