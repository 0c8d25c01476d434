#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "ring/columns.hpp"
#include "ring/pivot_row.hpp"

namespace smart_invest::detail {

/// The long-step ratio test.
///
/// Each slope that the dual step passes moves its column across a segment, which uses up some of
/// the leaving column's violation. The column whose segment can use up the rest enters.
class RatioTest {
public:
    explicit RatioTest(std::size_t columns) {
        passed_.reserve(columns);
        runners_.reserve(columns);
    }

    /// Finds the entering column, and moves the columns passed on the way to their new risers.
    /// Its step is infinite if there is none.
    PivotRow::Meeting walk(PivotRow& row, RingColumns& columns, double violation) {
        passed_.clear();
        for (std::size_t passes = 1;; ++passes) {
            const PivotRow::Meeting meeting = row.nearest(columns);
            if (!(meeting.step < infinity)) {
                return meeting;
            }
            const double used = use(columns, meeting, 1);
            if (used >= violation) {
                return meeting;
            }
            if (passes % passes_per_leap == 0 &&
                columns.segments_ahead(meeting.column, meeting.rate) > least_leap) {
                violation -= leap(row, columns, meeting, violation);
            } else {
                pass(row, columns, meeting, 1);
                violation -= used;
            }
        }
    }

    /// The columns that the last walk moved. Their values have yet to follow.
    [[nodiscard]] std::span<const std::size_t> passed() const { return passed_; }

private:
    static constexpr std::size_t passes_per_leap = 3;
    static constexpr std::size_t least_leap = 12;

    /// A column in a leap: it passes at least `sure` slopes, and at most `most`.
    struct Runner {
        PivotRow::Meeting meeting;
        std::size_t sure;
        std::size_t most;
        std::size_t trial;
    };

    /// The violation that a column uses up in crossing `count` segments.
    static double use(const RingColumns& columns, const PivotRow::Meeting& meeting,
                      std::size_t count) {
        const std::size_t j = meeting.column;
        const double reached = columns.breakpoint(j, columns.moved(j, meeting.rate, 2 * count) / 2);
        return meeting.rate * (reached - columns.floor[j]);
    }

    /// The largest count from `low` to `high` for which `holds`, given that it does at `low`.
    template <typename Holds>
    static std::size_t last_count(std::size_t low, std::size_t high, Holds holds) {
        for (std::size_t left = high - low + 1; left > 1;) {
            const std::size_t half = left / 2;
            low += holds(low + half) ? half : 0;
            left -= half;
        }
        return low;
    }

    void pass(PivotRow& row, RingColumns& columns, const PivotRow::Meeting& meeting,
              std::size_t count) {
        const std::size_t j = meeting.column;
        const double before = columns.floor[j];
        columns.place(j, columns.moved(j, meeting.rate, 2 * count));
        row.passed(meeting, columns);
        if (before == columns.value[j] && before != columns.floor[j]) {
            passed_.push_back(j);
        }
    }

    /// Passes many slopes at once, so that a long walk costs the logarithm of the bands. It bisects
    /// on how many of its own the `leader` passes. Returns the violation used up, which is not all.
    double leap(PivotRow& row, RingColumns& columns, const PivotRow::Meeting& leader,
                double violation) {
        const auto step_after = [&](std::size_t count) {
            const std::size_t j = leader.column;
            return (columns.price_ahead(j, leader.rate, count) - columns.price[j]) / leader.rate;
        };
        std::size_t most =
            last_count(1, columns.segments_ahead(leader.column, leader.rate),
                       [&](std::size_t count) { return use(columns, leader, count) < violation; });
        runners_.clear();
        row.for_each_before(step_after(most), [&](const PivotRow::Meeting& other) {
            if (other.column != leader.column && columns.on_riser(other.column)) {
                runners_.push_back({other, 0, columns.segments_ahead(other.column, other.rate), 0});
            }
        });

        std::size_t sure = 1;
        double used = use(columns, leader, 1);
        for (std::size_t trial = most; sure < most; trial = (sure + most + 1) / 2) {
            const double total = use(columns, leader, trial) + try_step(columns, step_after(trial));
            const bool fits = total < violation;
            for (Runner& runner : runners_) {
                (fits ? runner.sure : runner.most) = runner.trial;
            }
            used = fits ? total : used;
            sure = fits ? trial : sure;
            most = fits ? most : trial - 1;
        }

        pass(row, columns, leader, sure);
        for (const Runner& runner : runners_) {
            pass(row, columns, runner.meeting, runner.sure);
        }
        return used;
    }

    /// The violation that the runners use up over a dual step.
    double try_step(const RingColumns& columns, double step) {
        double used = 0;
        for (Runner& runner : runners_) {
            const std::size_t j = runner.meeting.column;
            const double rate = runner.meeting.rate;
            const double price = columns.price[j] + step * rate;
            runner.trial = last_count(runner.sure, runner.most, [&](std::size_t count) {
                return (price - columns.price_ahead(j, rate, count)) * rate > 0;
            });
            used += use(columns, runner.meeting, runner.trial);
        }
        return used;
    }

    std::vector<std::size_t> passed_;
    std::vector<Runner> runners_;
};

}  // namespace smart_invest::detail
