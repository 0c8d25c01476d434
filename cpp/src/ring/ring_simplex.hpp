#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>

#include "hourly_lp.hpp"
#include "ring/matrix.hpp"

namespace smart_invest::detail {

/// Whether the LP has the shape that the ring is laid out for: a logical for every row, and no
/// column with more than four entries in its own hour or one in the next.
inline bool fits_ring(const HourlyLp& lp) {
    // Beyond this, a score would have too few bits left to rank the rows by.
    constexpr std::size_t most_rows = 1U << 21U;
    const auto fits = [](const Family& family) {
        return std::ranges::count(family.entries, false, &Entry::next_hour) <=
                   std::ptrdiff_t{RingMatrix::most_in_own_hour} &&
               std::ranges::count(family.entries, true, &Entry::next_hour) <= 1;
    };
    return lp.rows() <= most_rows && std::ranges::all_of(lp.families, fits) &&
           std::ranges::max(lp.logical) < lp.families.size();
}

// A dual simplex that repairs last hour's optimum. It reports only answers that it has certified.
// `lp` must outlive it. With `portable`, it does without the vector instructions of this machine.

/// With an explicit inverse, whose memory goes with the square of the rows.
std::unique_ptr<BasisSolver> make_explicit_simplex(const HourlyLp& lp, const SolveLimits& limits,
                                                   bool portable = false);

/// With a sparse LU.
std::unique_ptr<BasisSolver> make_sparse_simplex(const HourlyLp& lp, const SolveLimits& limits,
                                                 bool portable = false);

/// With a sparse LU, and each hour from the basis that `other` has just found. Its LP must have
/// the same horizon, and may lack some technologies. It must outlive this one.
std::unique_ptr<LpSolver> make_nearby_simplex(const HourlyLp& lp, const SolveLimits& limits,
                                              const BasisSolver& other);

}  // namespace smart_invest::detail
