#include "ring/ring_simplex.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "ring/columns.hpp"
#include "ring/inverse.hpp"
#include "ring/lanes.hpp"
#include "ring/matrix.hpp"
#include "ring/pivot_row.hpp"
#include "ties.hpp"

namespace smart_invest::detail {
namespace {

/// As shares of the LP's scale and price scale.
constexpr double primal_tolerance = 1e-12;
constexpr double dual_tolerance = 3e-13;
constexpr double least_dual_tolerance = 1e-10;
/// The solver works to this share of the tolerances, so that rounding leaves the certificate room.
constexpr double working_share = 0.25;
constexpr std::size_t pivots_per_row = 50;
constexpr int refinements = 3;

constexpr std::size_t nonbasic = SIZE_MAX;

class RingSimplex final : public LpSolver {
public:
    RingSimplex(const HourlyLp& lp, std::size_t pivot_limit, bool portable)
        : lp_(&lp),
          matrix_(lp),
          columns_(lp, matrix_.slots()),
          inverse_(matrix_, lp.rows()),
          pivot_row_(matrix_.columns()),
          basis_(lp.rows()),
          position_of_(matrix_.columns(), nonbasic),
          scores_(round_up(lp.rows(), 2 * lanes)),
          duals_(matrix_.rows()),
          residual_(matrix_.rows()),
          live_(matrix_.rows()),
          pivot_limit_(pivot_limit),
          dual_tolerance_(std::max(dual_tolerance * lp.price_scale, least_dual_tolerance)),
          portable_(portable) {
        free_positions_.reserve(lp.rows());
        passed_.reserve(matrix_.columns());
    }

    bool solve(bool with_price) override {
#ifdef __x86_64__
        if (!portable_ && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) {
            return solve_with_avx2(with_price);
        }
#endif
        return solve_hour(with_price);
    }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        return columns_.value[family * matrix_.slots() + slot_of(lead)];
    }
    [[nodiscard]] double price() const override { return price_; }
    [[nodiscard]] std::size_t pivots() const override { return pivots_; }

private:
#ifdef __x86_64__
    /// The whole solver again, compiled for the wider registers.
    [[gnu::target("avx2,bmi"), gnu::flatten]] bool solve_with_avx2(bool with_price) {
        return solve_hour(with_price);
    }
#endif

    /// Tries last hour's basis, then a fresh one, which also rids the inverse of any drift.
    bool solve_hour(bool with_price) {
        pivots_ = 0;
        primal_tolerance_ = primal_tolerance * lp_->scale;
        for (bool warm = solved_ && retire_first_slot();; warm = false) {
            if (!warm) {
                clear();
            }
            fill_horizon();
            solved_ = optimise(with_price);
            if (solved_ || !warm) {
                return solved_;
            }
        }
    }

    bool optimise(bool with_price) {
        for (int round = 0; round < refinements; ++round) {
            restore_dual_feasibility();
            restore_rows();
            for (auto leaving = choose_leaving(); leaving != nonbasic; leaving = choose_leaving()) {
                if (!repair(leaving)) {
                    return false;
                }
            }
            if (with_price && !find_price()) {
                return false;
            }
            if (certified()) {
                return true;
            }
        }
        return false;
    }

    // Moving the horizon.

    [[nodiscard]] std::size_t slot_of(std::size_t lead) const {
        const std::size_t slot = now_ + lead;
        return slot < matrix_.slots() ? slot : slot - matrix_.slots();
    }

    void clear() {
        std::ranges::fill(position_of_, nonbasic);
        std::ranges::fill(duals_, 0);
        std::ranges::fill(live_, 0);
        std::ranges::fill(columns_.value, 0);
        free_positions_.clear();
        for (std::size_t position = basis_.size(); position-- > 0;) {
            free_positions_.push_back(position);
        }
        leads_ = 0;
    }

    /// Takes the settled hour out of the basis. Once it has as many basic columns as rows, the
    /// basis is block triangular, and the inverse and duals of the later hours stand as they are.
    bool retire_first_slot() {
        const std::size_t slots = matrix_.slots();
        std::size_t basic = 0;
        for (std::size_t j = now_; j < matrix_.columns(); j += slots) {
            columns_.freeze(j);
            basic += position_of_[j] != nonbasic ? 1U : 0U;
        }
        for (std::size_t j = now_; j < matrix_.columns() && basic > lp_->logical.size();
             j += slots) {
            const bool links = matrix_.column(j)[2].coefficient != 0;
            basic -= links && position_of_[j] != nonbasic && hand_on(position_of_[j]) ? 1U : 0U;
        }
        if (basic != lp_->logical.size()) {
            return false;
        }

        for (std::size_t j = now_; j < matrix_.columns(); j += slots) {
            if (position_of_[j] != nonbasic) {
                free_positions_.push_back(position_of_[j]);
                position_of_[j] = nonbasic;
            }
        }
        for (std::size_t row = now_; row < matrix_.rows(); row += slots) {
            inverse_.drop(row);
            duals_[row] = 0;
            live_[row] = 0;
        }
        now_ = slot_of(1);
        --leads_;

        // Every hour left is one lead nearer, so its costs are discounted once less.
        for (double& dual : duals_) {
            dual *= 1 / ties::hourly_discount;
        }
        for (double& price : columns_.price) {
            price *= 1 / ties::hourly_discount;
        }
        return true;
    }

    /// Gives a settled column's basis position to a column of a later hour, if one depends on it.
    bool hand_on(std::size_t position) {
        for (const double direction : {1.0, -1.0}) {
            compute_pivot_row(position, direction);
            const PivotRow::Meeting entering = pivot_row_.nearest();
            if (entering.step < infinity) {
                step_duals(position, direction, entering);
                exchange(position, direction, entering, columns_.value[basis_[position]]);
                return true;
            }
        }
        return false;
    }

    /// Adds the hours that the horizon lacks, and takes this hour's data.
    void fill_horizon() {
        const std::size_t slots = matrix_.slots();
        for (std::size_t lead = leads_; lead < lp_->horizon; ++lead) {
            columns_.open(slot_of(lead));
        }
        for (; leads_ < lp_->horizon; ++leads_) {
            append_slot(leads_);
        }
        columns_.patch(now_);
        for (std::size_t lead = lp_->horizon; lead < slots; ++lead) {
            for (std::size_t j = slot_of(lead); j < matrix_.columns(); j += slots) {
                columns_.freeze(j);
            }
        }
    }

    /// The new hour's logical columns are basic, which leaves the other hours' duals alone. Each
    /// column starts near the stair that it has in the hour before.
    void append_slot(std::size_t lead) {
        const std::size_t slots = matrix_.slots();
        const std::size_t slot = slot_of(lead);
        const std::size_t before = (slot == 0 ? slots : slot) - 1;
        for (std::size_t first = 0; first < matrix_.columns(); first += slots) {
            columns_.place(first + slot, columns_.stair(first + before) / 2 * 2);
        }
        for (std::size_t family = 0; family < lp_->logical.size(); ++family) {
            const std::size_t j = lp_->logical[family] * slots + slot;
            const std::size_t position = free_positions_.back();
            free_positions_.pop_back();
            columns_.place(j, std::min(columns_.stair(j) + 1, columns_.top_stair(j) - 1));
            basis_[position] = j;
            position_of_[j] = position;
            inverse_.set_unit(position, family * slots + slot);
            live_[family * slots + slot] = 1;
        }
        for (std::size_t j = before; j < matrix_.columns(); j += slots) {
            const RingMatrix::Element& link = matrix_.column(j)[2];
            if (link.coefficient != 0 && position_of_[j] != nonbasic) {
                const std::size_t logical = lp_->logical[link.row / slots] * slots + slot;
                inverse_.subtract_row(position_of_[logical], link.coefficient, position_of_[j]);
            }
        }
    }

    // Bringing the solution into line with the data. Both steps correct what is off, so they cost
    // little when little has changed, and they also remove rounding.

    void compute_prices() {
        for (std::size_t j = 0; j < matrix_.columns(); j += lanes) {
            store(&columns_.price[j], matrix_.dot(duals_.data(), j));
        }
    }

    /// Gives basic columns their slopes as prices, then puts the others where their prices say.
    /// Every column is bounded, so there is always such a place, and no phase 1.
    void restore_dual_feasibility() {
        const double tolerance = working_share * dual_tolerance_;
        RingColumns& c = columns_;
        c.for_each_mispriced(tolerance, [&](std::size_t j) {
            if (position_of_[j] != nonbasic) {
                inverse_.add_row_to(duals_.data(), position_of_[j],
                                    c.low_slope[j] * c.weight[j] - c.price[j]);
            }
        });
        compute_prices();
        c.for_each_mispriced(tolerance, [&](std::size_t j) {
            if (position_of_[j] == nonbasic) {
                while (c.price[j] - tolerance > c.high_slope[j] * c.weight[j]) {
                    c.place(j, c.stair(j) + 2);
                }
                while (c.price[j] + tolerance < c.low_slope[j] * c.weight[j]) {
                    c.place(j, c.stair(j) - 2);
                }
            }
        });
    }

    /// Leaves in `residual_` by how much each row fails, and returns the pattern of those that
    /// fail by more than `tolerance` or by NaN.
    Word compute_residual(double tolerance) {
        std::ranges::fill(residual_, 0);
        columns_.to_ring(lp_->demand, now_, residual_.data());
        matrix_.subtract_product(columns_.value.data(), residual_.data());
        Flags pattern{};
        for (std::size_t row = 0; row < residual_.size(); row += lanes) {
            const Lanes residual = load(&residual_[row]);
            const Flags fails = ~(abs(residual) <= tolerance) & (load(&live_[row]) != 0);
            store(&residual_[row], where(fails, residual));
            pattern |= fails & matrix_.bit_of(row);
        }
        return any(pattern);
    }

    /// Puts every value on its stair, then moves the basic ones so that the rows hold.
    void restore_rows() {
        columns_.clamp_values();
        std::ranges::fill(scores_, 0);
        absorb_residual(compute_residual(working_share * working_share * primal_tolerance_));
    }

    void absorb_residual(Word pattern) {
        move_basics(inverse_.times(residual_.data(), pattern), 1);
        matrix_.for_each_row_chunk(pattern,
                                   [&](std::size_t row) { store(&residual_[row], Lanes{}); });
    }

    /// Checks the solution against the LP's own data, trusting neither the inverse nor any value
    /// that the pivots kept up: the rows hold, and each column's value and price lie on its curve.
    bool certified() {
        compute_prices();
        bool priced = true;
        columns_.for_each_mispriced(dual_tolerance_, [&](std::size_t /*j*/) { priced = false; });
        return compute_residual(primal_tolerance_) == 0 && priced &&
               columns_.values_hold(primal_tolerance_);
    }

    // The dual simplex.

    static constexpr std::int32_t position_mask = ring_max_rows - 1;

    /// Steepest edge. The score is a float's bits with the position in the lowest of them, so that
    /// one integer maximum finds both.
    void score(std::size_t position) {
        const std::size_t j = basis_[position];
        const double violation = std::max(columns_.floor[j] - columns_.value[j],
                                          columns_.value[j] - columns_.ceiling[j]);
        const double relative = violation * score_scale();
        const auto bits = std::bit_cast<std::int32_t>(
            static_cast<float>(relative * relative / inverse_.weight(position)));
        const std::int32_t key = (bits & ~position_mask) | static_cast<std::int32_t>(position);
        scores_[position] = key & -static_cast<std::int32_t>(relative > working_share);
    }

    [[nodiscard]] double score_scale() const { return 1 / primal_tolerance_; }

    [[nodiscard]] std::size_t choose_leaving() const {
        std::int32_t best = 0;
        for (const std::int32_t key : scores_) {
            best = std::max(best, key);
        }
        return best == 0 ? nonbasic : static_cast<std::size_t>(best & position_mask);
    }

    void move_basics(std::span<const BasisInverse::Nonzero> change, double factor) {
        for (const auto& [position, amount] : change) {
            columns_.value[basis_[position]] += factor * amount;
            score(position);
        }
    }

    void compute_pivot_row(std::size_t position, double direction) {
        pivot_row_.compute(matrix_, columns_, inverse_.row(position), inverse_.pattern(position),
                           direction);
    }

    bool repair(std::size_t position) {
        const std::size_t j = basis_[position];
        const double above = columns_.value[j] - columns_.ceiling[j];
        const double below = columns_.floor[j] - columns_.value[j];
        return pivot(position, above > below ? 1 : -1, std::max(above, below));
    }

    /// One iteration: the column at `position` is `violation` beyond its segment, in `direction`.
    bool pivot(std::size_t position, double direction, double violation) {
        if (pivots_ >= pivot_limit_) {
            return false;
        }
        const std::size_t leaving = basis_[position];
        columns_.place(leaving, neighbour(leaving, direction, 1));
        compute_pivot_row(position, direction);
        const PivotRow::Meeting entering = ratio_test(violation);
        if (!(entering.step < infinity)) {
            return false;
        }
        step_duals(position, direction, entering);
        move_passed_columns(leaving, entering.column);
        if (entering.column == leaving) {
            columns_.place(leaving, neighbour(leaving, direction, 1));
            score(position);
        } else {
            exchange(position, direction, entering, columns_.floor[leaving]);
        }
        return true;
    }

    [[nodiscard]] std::size_t neighbour(std::size_t j, double direction, std::size_t stairs) const {
        return direction > 0 ? columns_.stair(j) + stairs : columns_.stair(j) - stairs;
    }

    /// The long step. Each slope that the dual step passes moves its column across a segment, which
    /// uses up some of the violation. The column whose segment can use up the rest enters.
    PivotRow::Meeting ratio_test(double violation) {
        passed_.clear();
        violation -= working_share * working_share * primal_tolerance_;
        for (;;) {
            const PivotRow::Meeting meeting = pivot_row_.nearest();
            if (!(meeting.step < infinity)) {
                return meeting;
            }
            const std::size_t j = meeting.column;
            const std::size_t beyond = neighbour(j, meeting.rate, 2);
            if (beyond % 2 != 0) {
                return {.index = 0, .column = j, .rate = 0, .step = infinity};
            }
            violation -= meeting.rate * (columns_.breakpoint(j, beyond / 2) - columns_.floor[j]);
            if (violation <= 0) {
                return meeting;
            }
            if (columns_.floor[j] == columns_.value[j]) {
                passed_.push_back(j);
            }
            columns_.place(j, beyond);
            pivot_row_.passed(meeting, columns_);
        }
    }

    void step_duals(std::size_t position, double direction, const PivotRow::Meeting& entering) {
        ++pivots_;
        const double step = std::max(entering.step, 0.0);
        inverse_.add_row_to(duals_.data(), position, direction * step);
        pivot_row_.move_prices(columns_, step);
    }

    /// Brings the columns that the ratio test passed to their new risers.
    void move_passed_columns(std::size_t leaving, std::size_t entering) {
        Word pattern = 0;
        for (const std::size_t j : passed_) {
            const double change = columns_.floor[j] - columns_.value[j];
            if (j != leaving && j != entering && change != 0) {
                columns_.value[j] = columns_.floor[j];
                for (const auto& [row, coefficient] : matrix_.column(j)) {
                    residual_[row] -= coefficient * change;
                    pattern |= matrix_.bit_of(row);
                }
            }
        }
        if (pattern != 0) {
            absorb_residual(pattern);
        }
    }

    /// Swaps the entering column into the basis, and moves it until the leaving one is at `target`.
    void exchange(std::size_t position, double direction, const PivotRow::Meeting& entering,
                  double target) {
        const std::size_t leaving = basis_[position];
        const auto column = inverse_.times(matrix_.column(entering.column));
        const double pivot = direction * entering.rate;
        const double amount = (columns_.value[leaving] - target) / pivot;
        inverse_.exchange({position, pivot}, column);
        move_basics(column, -amount);

        columns_.value[leaving] = target;
        columns_.value[entering.column] += amount;
        columns_.place(entering.column, neighbour(entering.column, entering.rate, 1));
        basis_[position] = entering.column;
        position_of_[leaving] = nonbasic;
        position_of_[entering.column] = position;
        score(position);
    }

    /// Where the optimum is degenerate, several bases give it, with different prices. This pivots
    /// on the spot to one that can also serve a little more load, and prices that load.
    bool find_price() {
        const RingMatrix::Column more_load =
            matrix_.column(HourlyLp::merit * matrix_.slots() + now_);
        for (bool blocked = true; blocked;) {
            blocked = false;
            price_ = 0;
            for (const auto& [position, rate] : inverse_.times(more_load)) {
                const std::size_t j = basis_[position];
                const double room = rate > 0 ? columns_.ceiling[j] - columns_.value[j]
                                             : columns_.value[j] - columns_.floor[j];
                if (room < primal_tolerance_ && std::abs(rate) > PivotRow::least_rate) {
                    if (!pivot(position, rate > 0 ? 1 : -1, 2 * primal_tolerance_)) {
                        return false;
                    }
                    blocked = true;
                    break;
                }
                price_ += rate * columns_.untied_price(j);
            }
        }
        return true;
    }

    const HourlyLp* lp_;
    RingMatrix matrix_;
    RingColumns columns_;
    BasisInverse inverse_;
    PivotRow pivot_row_;

    std::vector<std::size_t> basis_;        ///< The column at each position.
    std::vector<std::size_t> position_of_;  ///< The reverse.
    std::vector<std::size_t> free_positions_;
    std::vector<std::size_t> passed_;
    Aligned<std::int32_t> scores_;
    Aligned<double> duals_;
    Aligned<double> residual_;  ///< All zeros between the steps that use it.
    Aligned<Word> live_;        ///< Whether a row lies within the horizon.

    std::size_t now_ = 0;    ///< The slot of lead 0.
    std::size_t leads_ = 0;  ///< The hours in the basis.
    std::size_t pivots_ = 0;
    std::size_t pivot_limit_;
    double primal_tolerance_ = 0;
    double dual_tolerance_;
    double price_ = 0;
    bool solved_ = false;
    bool portable_;
};

}  // namespace

std::unique_ptr<LpSolver> make_ring_simplex(const HourlyLp& lp,
                                            std::optional<std::size_t> pivot_limit, bool portable) {
    return std::make_unique<RingSimplex>(lp, pivot_limit.value_or(pivots_per_row * lp.rows()),
                                         portable);
}

}  // namespace smart_invest::detail
