#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "smart_invest/series.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest::detail {

/// What a yearly limit allows only so much of.
enum class Budget : std::uint8_t { co2_t, non_renewable_mwh, unserved_mwh };

/// A span's operation with perfect foresight: the formulation's rows and flows, for every hour.
///
/// It allows whatever a run can do, so its cost is a lower bound. It takes each flow's widest
/// bounds, so there are no commitments; and it has no tie terms, and free spill.
///
/// Every bound scales with one *multiplier*: each size of the point, then each budget, then 1.
struct SpanLp {
    /// A flow in every hour, from 0 to `reach` times a multiplier, in bands.
    struct Activity {
        // A compressed column for each hour: what one MW adds to the rows.
        std::vector<std::int64_t> column_start = {0};
        std::vector<std::int64_t> entry_row = {};
        std::vector<double> entry_value = {};

        std::size_t multiplier = 0;
        std::vector<double> reach = {};              ///< By hour.
        std::vector<double> added_usd_per_mwh = {};  ///< By hour.
        std::vector<Band> bands = {};
    };

    std::vector<Activity> activities;
    std::vector<std::size_t> row_multiplier;
    std::vector<double> row_lower;
    std::vector<double> row_upper;
    std::optional<std::size_t> co2_row;  ///< Each tonne that a band emits adds 1 to it.
};

/// A stack that can retire loses bands below this size, and stretches above it. That is not convex,
/// so each side is an LP of its own.
struct StackTotal {
    std::size_t entry;
    double size;
};

std::vector<StackTotal> retiring_stacks(const System& system);

/// An hour at which a run starts afresh, from a warm-up that it does not pay for. No ramp or start
/// ties it to the hour before, and stores may have gained or lost energy.
struct FreshStart {
    std::size_t hour = 0;
    std::vector<double> free_energy_mwh;  ///< By technology.
    std::vector<double> free_room_mwh;
};

struct SpanTerms {
    std::vector<Budget> budgets;
    /// With no load, each MWh that demand buys adds this to the budget of non-renewable energy.
    double non_renewable_per_bought_mwh = 0;
    std::vector<std::size_t> retiring;  ///< The entries that are below their stack's total.
    std::vector<FreshStart> fresh_starts;
};

/// Only the actuals of `inputs` are read.
///
/// Stores end where they began, but for the fresh starts. Where runs have no warm-up, they begin
/// empty and may end anywhere.
SpanLp span_lp(const System& system, const Inputs& inputs, const SpanTerms& terms);

}  // namespace smart_invest::detail
