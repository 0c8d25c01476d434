#pragma once

#include <cstddef>

#include "smart_invest/result.hpp"
#include "smart_invest/stepper.hpp"
#include "smart_invest/system.hpp"

// Adding settled hours up into a result.
namespace smart_invest::detail {

/// A result of all zeros, with room for `hours` if `hourly`.
Result empty_result(const System& system, std::size_t hours, bool hourly);

/// Sets the sums back to zero, and keeps their memory.
void reset(Totals& totals);

void add(Totals& totals, const Dispatch& hour, const System& system);
/// Adds `factor` times every amount, and the counts only if that is 1.
void add(Totals& totals, const Totals& part, double factor = 1);
void record(Hourly& hourly, std::size_t hour, const Dispatch& dispatch);

/// Completes the sums of a whole run: investment, emissions and the total cost (the paper's
/// equation 25).
void close_books(Totals& totals, const System& system, std::size_t hours);

}  // namespace smart_invest::detail
