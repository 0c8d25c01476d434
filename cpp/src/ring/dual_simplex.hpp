#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "price.hpp"
#include "ring/pivot_row.hpp"
#include "ring/ratio_test.hpp"
#include "ring/tableau.hpp"

namespace smart_invest::detail {

/// The dual simplex method for convex piecewise-linear columns, from any basis.
template <typename Inverse>
class DualSimplex {
public:
    /// `lp` must outlive it.
    DualSimplex(const HourlyLp& lp, const SolveLimits& limits)
        : tableau(lp),
          inverse(tableau.matrix, lp.rows()),
          pivot_row_(tableau.matrix.columns()),
          ratio_test_(tableau.matrix.columns()),
          scores_(round_up(lp.rows(), 2 * lanes)),
          position_mask_(
              static_cast<std::int32_t>(std::bit_ceil(std::max(lp.rows(), least_positions)) - 1)),
          pivot_limit_(limits.pivots.value_or(pivots_per_row * lp.rows())),
          stop_(limits.stop),
          dual_tolerance_(std::max(dual_tolerance * lp.price_scale, least_dual_tolerance)),
          prices_(lp.prices()) {
        mispriced_.reserve(lp.rows());
        moves_.reserve(tableau.matrix.columns());
    }

    /// Sets the tolerances by this hour's scale, and starts counting pivots.
    void begin_hour() {
        pivots_ = 0;
        primal_tolerance_ = primal_tolerance * tableau.lp->scale;
        per_tolerance_ = 1 / primal_tolerance_;
    }

    /// Whether it reached a certified optimum. A failed certificate is usually rounding, which
    /// another round removes.
    bool optimise(bool with_price) {
        for (int round = 0; round < rounds; ++round) {
            if (!inverse.refresh(tableau.basis)) {
                return false;
            }
            restore_dual_feasibility();
            restore_rows();
            while (const auto leaving = choose_leaving()) {
                if (!repair(*leaving)) {
                    return false;
                }
            }
            if (with_price && !price_hour()) {
                return false;
            }
            if (tableau.certified(primal_tolerance_, dual_tolerance_)) {
                return true;
            }
        }
        return false;
    }

    /// Takes a frozen column out of the basis where it stands, if any column can replace it.
    bool evict(std::size_t j) {
        if (!inverse.refresh(tableau.basis)) {
            return false;
        }
        const std::size_t position = tableau.basis.position_of[j];
        const Row row = inverse.row(position);
        return std::ranges::any_of(std::array{1.0, -1.0}, [&](double direction) {
            pivot_row_.compute(tableau.matrix, tableau.columns, row, direction);
            const PivotRow::Meeting entering = pivot_row_.nearest(tableau.columns);
            if (entering.step < infinity) {
                step_duals(row, direction, entering.step);
                exchange(position, direction, entering, tableau.columns.value[j]);
            }
            return entering.step < infinity;
        });
    }

    [[nodiscard]] double price(std::size_t index) const { return prices_[index]; }
    [[nodiscard]] std::size_t pivots() const { return pivots_; }

    Tableau tableau;
    Inverse inverse;

private:
    using Row = Inverse::Row;

    /// Far more than even a cold start needs; reaching it means cycling.
    static constexpr std::size_t pivots_per_row = 50;
    /// The certificate's tolerances, as shares of the LP's scale and price scale.
    static constexpr double primal_tolerance = 1e-12;
    static constexpr double dual_tolerance = 3e-13;
    static constexpr double least_dual_tolerance = 1e-10;
    /// The method works to this share of them, so that rounding leaves the certificate room.
    static constexpr double working_share = 0.25;
    /// Amounts below this share of the primal tolerance count as 0.
    static constexpr double rounding_share = 0.0625;
    static constexpr int rounds = 3;
    /// Scores leave room for this many positions or more.
    static constexpr std::size_t least_positions = 8192;

    // The two restoring steps correct only what is off. So they cost little when little has
    // changed since last hour, and they also remove rounding.

    /// Gives basic columns their slopes as prices, then puts the others where their prices say.
    /// Every column is bounded, so there is always such a place, and no phase 1.
    void restore_dual_feasibility() {
        const double tolerance = working_share * dual_tolerance_;
        RingColumns& c = tableau.columns;
        mispriced_.clear();
        c.for_each_mispriced(tolerance, [&](std::size_t j) {
            if (tableau.basis.has(j)) {
                mispriced_.push_back(
                    {tableau.basis.position_of[j], c.low_slope[j] * c.weight[j] - c.price[j]});
            }
        });
        inverse.add_rows_to(tableau.duals.data(), mispriced_);
        tableau.compute_prices();
        c.for_each_mispriced(tolerance, [&](std::size_t j) {
            if (!tableau.basis.has(j)) {
                while (c.price[j] - tolerance > c.high_slope[j] * c.weight[j]) {
                    c.place(j, c.stair(j) + 2);
                }
                while (c.price[j] + tolerance < c.low_slope[j] * c.weight[j]) {
                    c.place(j, c.stair(j) - 2);
                }
            }
        });
    }

    /// Puts every value on its stair, then moves the basic ones so that the rows hold.
    void restore_rows() {
        tableau.columns.clamp_values();
        std::ranges::fill(scores_, 0);
        const Word pattern = tableau.compute_residual(rounding_share * primal_tolerance_);
        move_basics(inverse.times(tableau.residual.data(), pattern), 1);
    }

    /// Steepest edge. A score is a float's bits with the position in the lowest of them, so that
    /// one integer maximum finds both; 0 means feasible.
    void score(std::size_t position) {
        const RingColumns& c = tableau.columns;
        const std::size_t j = tableau.basis.column_at[position];
        const double violation =
            std::max(c.floor[j] - c.value[j], c.value[j] - c.ceiling[j]) * per_tolerance_;
        const auto steepness = static_cast<float>(violation * violation / inverse.weight(position));
        const std::int32_t key = (std::bit_cast<std::int32_t>(steepness) & ~position_mask_) |
                                 static_cast<std::int32_t>(position);
        scores_[position] = key & -static_cast<std::int32_t>(violation > working_share);
    }

    [[nodiscard]] std::optional<std::size_t> choose_leaving() const {
        std::int32_t best = 0;
        for (const std::int32_t key : scores_) {
            best = std::max(best, key);
        }
        if (best == 0) {
            return std::nullopt;
        }
        return static_cast<std::size_t>(best & position_mask_);
    }

    bool repair(std::size_t position) {
        const RingColumns& c = tableau.columns;
        const std::size_t j = tableau.basis.column_at[position];
        const double above = c.value[j] - c.ceiling[j];
        const double below = c.floor[j] - c.value[j];
        return pivot(position, std::copysign(1.0, above - below), std::max(above, below));
    }

    /// One iteration: the column at `position` is `violation` beyond its segment, in `direction`.
    /// It may itself be the one to enter, on another segment.
    bool pivot(std::size_t position, double direction, double violation) {
        if (pivots_ >= pivot_limit_ || is_set(stop_) || !inverse.refresh(tableau.basis)) {
            return false;
        }
        RingColumns& c = tableau.columns;
        const std::size_t leaving = tableau.basis.column_at[position];
        c.place(leaving, c.moved(leaving, direction, 1));
        const Row row = inverse.row(position);
        pivot_row_.compute(tableau.matrix, c, row, direction);
        const PivotRow::Meeting entering =
            ratio_test_.walk(pivot_row_, c, violation - rounding_share * primal_tolerance_);
        if (!(entering.step < infinity)) {
            return false;
        }
        step_duals(row, direction, entering.step);
        move_passed_columns(leaving, entering.column);
        if (entering.column == leaving) {
            c.place(leaving, c.moved(leaving, direction, 1));
            score(position);
        } else {
            exchange(position, direction, entering, c.floor[leaving]);
        }
        return true;
    }

    void step_duals(const Row& row, double direction, double step) {
        ++pivots_;
        step = std::max(step, 0.0);
        add_row_to(tableau.duals.data(), row, direction * step);
        pivot_row_.move_prices(tableau.columns, step);
    }

    void move_passed_columns(std::size_t leaving, std::size_t entering) {
        RingColumns& c = tableau.columns;
        moves_.clear();
        for (const std::size_t j : ratio_test_.passed()) {
            if (j != leaving && j != entering) {
                moves_.push_back({j, c.value[j] - c.floor[j]});
                c.value[j] = c.floor[j];
            }
        }
        inverse.times_columns(moves_, [&](std::span<const Nonzero> change, double factor) {
            move_basics(change, factor);
        });
    }

    void move_basics(std::span<const Nonzero> change, double factor) {
        for (const auto& [position, amount] : change) {
            tableau.columns.value[tableau.basis.column_at[position]] += factor * amount;
            score(position);
        }
    }

    /// Swaps the entering column into the basis, and moves it until the leaving one is at `target`.
    void exchange(std::size_t position, double direction, const PivotRow::Meeting& entering,
                  double target) {
        RingColumns& c = tableau.columns;
        const std::size_t leaving = tableau.basis.column_at[position];
        const std::size_t j = entering.column;
        const auto column = inverse.times_column(j);
        const double element = direction * entering.rate;
        const double amount = (c.value[leaving] - target) / element;
        inverse.exchange({position, element}, column);
        move_basics(column, -amount);

        c.value[leaving] = target;
        c.value[j] += amount;
        c.place(j, c.moved(j, entering.rate, 1));
        tableau.basis.exchange(position, j);
        score(position);
    }

    bool price_hour() {
        for (std::size_t i = 0; i < prices_.size(); ++i) {
            const std::optional<Response> response = respond(tableau.lp->priced_row(i));
            if (!response) {
                return false;
            }
            prices_[i] = response->price();
        }
        return true;
    }

    /// Where the optimum is degenerate, several bases give it, with different prices. This pivots
    /// on the spot to one that can also follow the row's right-hand side a little way down.
    std::optional<Response> respond(std::size_t row_family) {
        // The logical's column is the row's unit vector.
        const std::size_t unit =
            tableau.lp->logical[row_family] * tableau.matrix.slots() + tableau.now;
        const RingColumns& c = tableau.columns;
        const auto blocks = [&](const Nonzero& entry) {
            const std::size_t j = tableau.basis.column_at[entry.position];
            const double room =
                entry.value < 0 ? c.ceiling[j] - c.value[j] : c.value[j] - c.floor[j];
            return room < primal_tolerance_ && std::abs(entry.value) > PivotRow::least_rate;
        };
        for (;;) {
            const auto rates = inverse.times_column(unit);
            const auto blocked = std::ranges::find_if(rates, blocks);
            if (blocked == rates.end()) {
                Response response;
                for (const auto& [position, rate] : rates) {
                    const std::size_t j = tableau.basis.column_at[position];
                    response.add(*tableau.lp, c.segment(j), c.added_price[j], rate);
                }
                return response;
            }
            if (!pivot(blocked->position, std::copysign(1.0, -blocked->value),
                       2 * primal_tolerance_)) {
                return std::nullopt;
            }
        }
    }

    PivotRow pivot_row_;
    RatioTest ratio_test_;
    Aligned<std::int32_t> scores_;
    std::vector<Nonzero> mispriced_;
    std::vector<Multiple> moves_;
    std::int32_t position_mask_;
    std::size_t pivots_ = 0;
    std::size_t pivot_limit_;
    const std::atomic<bool>* stop_;
    double dual_tolerance_;
    double primal_tolerance_ = 0;
    double per_tolerance_ = 0;
    std::vector<double> prices_;
};

}  // namespace smart_invest::detail
