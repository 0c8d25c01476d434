#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "hourly_lp.hpp"

namespace smart_invest::detail {

/// The most rows that the ring simplex takes: its basis inverse is dense in memory.
inline constexpr std::size_t ring_max_rows = 8192;

/// Whether the LP has the shape that the ring is laid out for: a logical for every row, and no
/// column with more than four entries in its own hour or one in the next.
bool fits_ring(const HourlyLp& lp);

/// A dual simplex that repairs last hour's optimum. It reports only answers that it has certified.
///
/// `lp` must outlive it. With `portable`, it does without the vector instructions of this machine.
std::unique_ptr<BasisSolver> make_ring_simplex(const HourlyLp& lp,
                                               std::optional<std::size_t> pivot_limit,
                                               bool portable = false);

}  // namespace smart_invest::detail
