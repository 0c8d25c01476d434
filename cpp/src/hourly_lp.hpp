#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace smart_invest::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// A straight piece of a convex cost curve. It runs from its start to the next segment's.
struct Segment {
    double start = 0;
    double slope = 0;         ///< With ties and shadow prices, before the discount.
    double price = 0;         ///< Without them: what is reported.
    std::uint32_t tier = 0;   ///< The row of HourlyLp::shift that is added to the start.
    std::uint32_t label = 0;  ///< Into HourlyLp::labels.
};

/// A coefficient that every column of a family has, in its own hour's row or the next hour's.
struct Entry {
    std::size_t row_family = 0;
    double coefficient = 0;
    bool next_hour = false;
};

/// One variable of the model, with a column for each lead.
struct Family {
    std::vector<Entry> entries;
    /// The cost curve, closed by a segment that only marks the end. The bounds cut it short.
    std::vector<Segment> segments;
    bool discounted = true;
    bool bounds_vary = false;
    /// Whether it takes the place of its row's logical at the last lead, and is 0 at the others.
    bool is_stand_in = false;

    // Patched each hour.
    std::vector<double> lower;
    std::vector<double> upper;
    double settled = 0;  ///< Its value at lead -1, if it has an entry in the next hour.
    // By lead, or empty where the curve is the same in every hour.
    std::vector<double> added_price = {};  ///< Is added to every slope and price.
    std::vector<double> stretch = {};      ///< Multiplies every start.
    std::size_t fixed_h = 0;               ///< So many of the first leads have equal bounds.

    [[nodiscard]] double added_at(std::size_t lead) const {
        return added_price.empty() ? 0 : added_price[lead];
    }
    [[nodiscard]] double stretch_at(std::size_t lead) const {
        return stretch.empty() ? 1 : stretch[lead];
    }

    [[nodiscard]] std::size_t segment_count() const { return segments.size() - 1; }
};

/// The LP that both solvers solve: minimise the columns' convex costs, subject to equality rows.
///
/// The first row families are the zones' balances, whose right-hand side is the demand; that of the
/// others is 0. The first families are the zones' merit orders, the only ones whose breakpoints
/// shift.
struct HourlyLp {
    std::size_t zones = 1;
    std::size_t horizon = 0;
    bool is_shortened = false;  ///< Whether later hours of the plan were left out.
    std::vector<Family> families;
    /// For each row family, the family that has coefficient 1 there and no other in its own hour.
    /// It is families.size() if there is none.
    std::vector<std::size_t> logical;
    std::vector<std::size_t> linked;  ///< The families that have an entry in the next hour.
    std::vector<double> discount;     ///< By lead.
    std::vector<std::string> labels;
    std::vector<std::string> row_labels;
    std::uint32_t unserved_label = 0;  ///< Of each merit order's last segments.
    double price_scale = 1;
    std::vector<std::size_t> reserve_rows;  ///< The row family of each reserve.

    // Patched each hour.
    std::vector<double> demand;       ///< [zone * horizon + lead]
    std::vector<double> shift;        ///< [tier * horizon + lead]; tier 0 is all zeros.
    std::vector<std::size_t> closed;  ///< Families whose upper bound at lead 0 was set to 0.
    double scale = 1;                 ///< The size of the largest values, for tolerances.

    [[nodiscard]] std::size_t rows() const { return logical.size() * horizon; }

    /// The row families that have a price: the zones' balances, then the reserves'.
    [[nodiscard]] std::size_t prices() const { return zones + reserve_rows.size(); }
    [[nodiscard]] std::size_t priced_row(std::size_t index) const {
        return index < zones ? index : reserve_rows[index - zones];
    }

    [[nodiscard]] std::span<double> tier(std::size_t index) {
        return std::span(shift).subspan(index * horizon, horizon);
    }

    [[nodiscard]] double weight(const Family& family, std::size_t lead) const {
        return family.discounted ? discount[lead] : 1;
    }

    /// Where a segment starts at a lead.
    [[nodiscard]] double start(const Family& family, std::size_t segment, std::size_t lead) const {
        const Segment& at = family.segments[segment];
        return at.start * family.stretch_at(lead) + shift[at.tier * horizon + lead];
    }

    /// The same, within the column's bounds.
    [[nodiscard]] double breakpoint(const Family& family, std::size_t segment,
                                    std::size_t lead) const {
        return std::clamp(start(family, segment, lead), family.lower[lead], family.upper[lead]);
    }

    /// What a column adds to the objective. Its first segment's line passes through 0.
    [[nodiscard]] double cost(const Family& family, std::size_t lead, double value) const {
        double usd = (family.segments[0].slope + family.added_at(lead)) * value;
        for (std::size_t i = 1; i < family.segment_count(); ++i) {
            usd += (family.segments[i].slope - family.segments[i - 1].slope) *
                   std::max(value - start(family, i, lead), 0.0);
        }
        return weight(family, lead) * usd;
    }
};

/// The values of an HourlyLp's columns.
class Solution {
public:
    Solution() = default;
    Solution(const Solution&) = delete;
    Solution(Solution&&) = delete;
    Solution& operator=(const Solution&) = delete;
    Solution& operator=(Solution&&) = delete;
    virtual ~Solution() = default;

    [[nodiscard]] virtual double value(std::size_t family, std::size_t lead) const = 0;
};

/// What ends a solve early, as a failure.
struct SolveLimits {
    std::optional<std::size_t> pivots = std::nullopt;  ///< Of the ring simplex, in one hour.
    const std::atomic<bool>* stop = nullptr;
};

inline bool is_set(const std::atomic<bool>* stop) {
    return stop != nullptr && stop->load(std::memory_order_relaxed);
}

/// Solves an HourlyLp again each time that it has been patched.
class LpSolver : public Solution {
public:
    /// Whether an optimum was found. If not, nothing else may be read.
    [[nodiscard]] virtual bool solve(bool with_price) = 0;

    /// The same for the hour that it has just solved, once more families are `closed`.
    [[nodiscard]] virtual bool solve_again(bool with_price) = 0;

    /// Of HourlyLp::priced_row(index): see Response.
    [[nodiscard]] virtual double price(std::size_t index) const = 0;

    /// Of the last solve.
    [[nodiscard]] virtual std::size_t pivots() const = 0;
};

/// The rates at which one value of an optimum follows the LP's data, while its basis holds.
struct Dependence {
    static constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

    struct OnBreakpoint {
        double rate;
        std::uint32_t segment;
        std::uint32_t lead;
        std::uint32_t next;  ///< Of the same family, or `none`.
    };
    struct On {
        std::size_t index;
        double rate;
    };

    std::vector<OnBreakpoint> breakpoints;
    std::vector<std::uint32_t> first_breakpoint;  ///< By family, or `none`.
    std::vector<On> settled;                      ///< By family.
    std::vector<On> demands;                      ///< By place in HourlyLp::demand.
    std::optional<std::size_t> segment;           ///< Its own, if it is basic.
};

/// An LP that differs a little from another, and only in its breakpoints and right-hand side.
struct NearbyLp {
    const HourlyLp* lp;
    std::vector<std::size_t> moved;  ///< In order, the families whose breakpoints may differ.
    bool moves_demand;
    double rounding;  ///< Differences below this are no more than that.
};

struct Tableau;

/// A solver whose optimal basis can be read.
class BasisSolver : public LpSolver {
public:
    [[nodiscard]] virtual const Tableau& tableau() const = 0;

    /// A nearby LP's optimum under this basis, until the next call. Null if the basis does not fit.
    [[nodiscard]] virtual const Solution* follow(const NearbyLp& nearby) = 0;

    /// For a few values of many LPs this is quicker, if the inverse is explicit.
    virtual void read(std::size_t family, std::size_t lead, Dependence& dependence) = 0;
};

}  // namespace smart_invest::detail
