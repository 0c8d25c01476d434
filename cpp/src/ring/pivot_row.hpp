#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hourly_lp.hpp"
#include "ring/columns.hpp"
#include "ring/lanes.hpp"
#include "ring/matrix.hpp"

namespace smart_invest::detail {

/// A row of the simplex tableau: how fast each column's price moves along a dual step, and the
/// step at which it meets a slope of its curve.
class PivotRow {
public:
    struct Meeting {
        std::size_t index;
        std::size_t column;
        double rate;
        double step;  ///< Infinite if no column meets a slope.
    };

    /// Rates this small are rounding, or too small to pivot on.
    static constexpr double least_rate = 1e-9;

    explicit PivotRow(std::size_t columns)
        : chunks_(columns / lanes), rates_(columns), steps_(columns) {}

    /// The row prices move by `direction` times `inverse_row`.
    template <typename Row>
    void compute(const RingMatrix& matrix, const RingColumns& columns, const Row& inverse_row,
                 double direction) {
        std::size_t size = 0;
        inverse_row.for_each_column_chunk([&](std::size_t j) {
            const Lanes rate = direction * matrix.dot(inverse_row.entries, j);
            const Lanes slope =
                rate > 0 ? load(&columns.high_slope[j]) : load(&columns.low_slope[j]);
            const Lanes gap = slope * load(&columns.weight[j]) - load(&columns.price[j]);
            chunks_[size / lanes] = j;
            store(&rates_[size], rate);
            store(&steps_[size], abs(rate) > least_rate ? gap / rate : all(infinity));
            size += lanes;
        });
        size_ = size;
    }

    [[nodiscard]] Meeting nearest(const RingColumns& columns) const {
        Lanes least = all(infinity);
        Flags at{};
        Flags index{0, 1, 2, 3};
        for (std::size_t i = 0; i < size_; i += lanes, index += lanes) {
            const Lanes steps = load(&steps_[i]);
            at = steps < least ? index : at;
            least = min(steps, least);
        }
        fold(least, at, Lanes{least[2], least[3], least[0], least[1]},
             Flags{at[2], at[3], at[0], at[1]});
        fold(least, at, Lanes{least[1], least[0], least[3], least[2]},
             Flags{at[1], at[0], at[3], at[2]});
        Meeting found = meeting(static_cast<std::size_t>(at[0]), least[0]);
        // Only an inverse that has drifted gives a basic column a rate.
        if (!columns.on_riser(found.column)) {
            found.step = infinity;
        }
        return found;
    }

    /// Calls `visit` with each meeting that comes before `step`.
    template <typename Visit>
    void for_each_before(double step, Visit visit) const {
        for_each_flagged(
            size_, [&](std::size_t i, Flags& before) { before = load(&steps_[i]) < step; },
            [&](std::size_t i) { visit(meeting(i, steps_[i])); });
    }

    /// Notes that the column of `meeting` has moved on to its next riser.
    void passed(const Meeting& meeting, const RingColumns& columns) {
        const std::size_t j = meeting.column;
        const double slope = meeting.rate > 0 ? columns.high_slope[j] : columns.low_slope[j];
        steps_[meeting.index] = (slope * columns.weight[j] - columns.price[j]) / meeting.rate;
    }

    void move_prices(RingColumns& columns, double step) const {
        for (std::size_t i = 0; i < size_; i += lanes) {
            double* prices = &columns.price[chunks_[i / lanes]];
            store(prices, load(prices) + step * load(&rates_[i]));
        }
    }

private:
    [[nodiscard]] Meeting meeting(std::size_t i, double step) const {
        return {i, chunks_[i / lanes] + i % lanes, rates_[i], step};
    }

    [[gnu::always_inline]] static void fold(Lanes& least, Flags& at, const Lanes& other,
                                            const Flags& other_at) {
        at = other < least ? other_at : at;
        least = min(other, least);
    }

    std::vector<std::size_t> chunks_;
    Aligned<double> rates_;
    Aligned<double> steps_;
    std::size_t size_ = 0;
};

}  // namespace smart_invest::detail
