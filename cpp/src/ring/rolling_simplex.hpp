#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "model/ties.hpp"
#include "ring/dependence.hpp"
#include "ring/dual_simplex.hpp"
#include "ring/tableau.hpp"
#include "ring/tangent.hpp"

namespace smart_invest::detail {

/// Moves the horizon round the ring, and has the dual simplex repair the basis each hour.
template <typename Inverse>
class RollingSimplex final : public BasisSolver {
public:
    RollingSimplex(const HourlyLp& lp, const SolveLimits& limits, bool portable)
        : simplex_(lp, limits),
          tangent_(simplex_.tableau),
          was_basic_(lp.families.size()),
          new_positions_(lp.logical.size()),
          stand_in_(lp.logical.size()),
          fixed_h_(lp.families.size()),
          portable_(portable) {
        free_positions_.reserve(lp.rows());
        linked_.reserve(lp.families.size());
        for (std::size_t family = 0; family < lp.families.size(); ++family) {
            if (lp.families[family].is_stand_in) {
                stand_in_[lp.families[family].entries[0].row_family] =
                    family * simplex_.tableau.matrix.slots();
            }
        }
    }

    /// A shortened plan keeps its slot, whose basis is often optimal for the next hour too. But
    /// only a new slot reopens closed columns.
    bool solve(bool with_price) override {
        const bool must_reopen = std::exchange(has_closed_columns_, false);
        return solve_natively(with_price, !simplex_.tableau.lp->is_shortened || must_reopen);
    }
    bool solve_again(bool with_price) override {
        has_closed_columns_ = true;
        return solve_natively(with_price, false);
    }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        return simplex_.tableau.value(family, lead);
    }
    [[nodiscard]] const Tableau& tableau() const override { return simplex_.tableau; }
    [[nodiscard]] double price(std::size_t index) const override { return simplex_.price(index); }
    [[nodiscard]] std::size_t pivots() const override { return simplex_.pivots(); }
    [[nodiscard]] const Solution* follow(const NearbyLp& nearby) override {
        return tangent_.follow(nearby, simplex_.inverse) ? &tangent_ : nullptr;
    }
    void read(std::size_t family, std::size_t lead, Dependence& dependence) override {
        read_dependence(simplex_.tableau, simplex_.inverse, family, lead, dependence);
    }

private:
    /// An exchange that no ratio test chose must be on an element at least this large.
    static constexpr double least_exchange = 0.01;

    bool solve_natively(bool with_price, bool moves_horizon) {
        const auto work = [&] { return solve_hour(with_price, moves_horizon); };
        return portable_ ? work() : with_widest_vectors(work);
    }

    /// Tries the last basis, then a fresh one, which also rids the inverse of any drift.
    bool solve_hour(bool with_price, bool moves_horizon) {
        simplex_.begin_hour();
        for (bool warm = solved_ && (!moves_horizon || retire_first_slot());; warm = false) {
            if (!warm) {
                clear();
            }
            fill_horizon();
            solved_ = simplex_.optimise(with_price);
            if (solved_ || !warm) {
                return solved_;
            }
        }
    }

    void clear() {
        Tableau& t = simplex_.tableau;
        t.clear();
        std::ranges::fill(fixed_h_, 0);
        free_positions_.clear();
        for (std::size_t position = t.basis.column_at.size(); position-- > 0;) {
            free_positions_.push_back(position);
        }
        leads_ = 0;
    }

    /// Takes the settled hour out of the basis. Once it has as many basic columns as rows, the
    /// basis is block triangular, and the inverse and duals of the later hours stand as they are.
    bool retire_first_slot() {
        Tableau& t = simplex_.tableau;
        if (!evict_fixed() || !evict_spare_basics()) {
            return false;
        }
        const std::size_t slots = t.matrix.slots();
        linked_.clear();
        for (std::size_t j = t.now; j < t.matrix.columns(); j += slots) {
            if (t.basis.has(j)) {
                const std::size_t position = std::exchange(t.basis.position_of[j], Basis::nonbasic);
                free_positions_.push_back(position);
                if (t.matrix.is_linked(j)) {
                    linked_.push_back(position);
                }
            }
        }
        for (std::size_t row = t.now; row < t.matrix.rows(); row += slots) {
            t.duals[row] = 0;
            t.basis.live[row] = 0;
        }
        simplex_.inverse.drop_rows(t.basis, linked_);
        t.now = t.slot_of(1);
        --leads_;

        // Every hour left is one lead nearer, so its costs are discounted once less.
        for (double& dual : t.duals) {
            dual *= 1 / ties::hourly_discount;
        }
        for (double& price : t.columns.price) {
            price *= 1 / ties::hourly_discount;
        }
        return true;
    }

    /// Freezes the columns that are fixed from now on, and takes them out of the basis, where they
    /// would tie their hours together and fill the inverse. False if a frozen one is free again.
    bool evict_fixed() {
        Tableau& t = simplex_.tableau;
        for (std::size_t family = 0; family < fixed_h_.size(); ++family) {
            const std::size_t fixed_h = t.lp->families[family].fixed_h;
            if (fixed_h < fixed_h_[family]) {
                return false;
            }
            // The horizon has yet to move, so each is still one lead further on.
            for (std::size_t lead = std::max<std::size_t>(fixed_h_[family], 1); lead <= fixed_h;
                 ++lead) {
                const std::size_t j = family * t.matrix.slots() + t.slot_of(lead);
                t.columns.freeze(j);
                if (t.basis.has(j)) {
                    simplex_.evict(j);
                }
            }
            fixed_h_[family] = fixed_h;
        }
        return true;
    }

    /// Freezes the settled hour. If later hours' rows decided some of its columns, it has more
    /// basic columns than rows, and gives those positions back.
    bool evict_spare_basics() {
        Tableau& t = simplex_.tableau;
        const std::size_t slots = t.matrix.slots();
        const std::size_t rows = t.lp->logical.size();
        std::size_t basics = 0;
        for (std::size_t j = t.now; j < t.matrix.columns(); j += slots) {
            t.columns.freeze(j);
            basics += t.basis.has(j) ? 1U : 0U;
        }
        for (std::size_t j = t.now; j < t.matrix.columns() && basics > rows; j += slots) {
            if (t.basis.has(j) && t.matrix.is_linked(j) && simplex_.evict(j)) {
                --basics;
            }
        }
        return basics == rows;
    }

    /// Adds the hours that the horizon lacks, and takes this hour's data.
    void fill_horizon() {
        Tableau& t = simplex_.tableau;
        for (; leads_ < t.lp->horizon; ++leads_) {
            append_slot(t.slot_of(leads_));
        }
        t.columns.patch(t.now);
        if (t.columns.has_added_prices()) {
            t.compute_prices();
        }
    }

    /// The new hour's logical columns are basic, which leaves the other hours' duals alone. Each
    /// column starts next to the stair that it has in the hour before.
    void append_slot(std::size_t slot) {
        Tableau& t = simplex_.tableau;
        const std::size_t slots = t.matrix.slots();
        const std::size_t before = (slot == 0 ? slots : slot) - 1;
        t.columns.open(slot);
        for (std::size_t family = 0; family < was_basic_.size(); ++family) {
            const std::size_t first = family * slots;
            t.columns.place(first + slot, t.columns.stair(first + before) / 2 * 2);
            was_basic_[family] = t.basis.has(first + before) ? 1 : 0;
        }
        for (std::size_t family = 0; family < t.lp->logical.size(); ++family) {
            const std::size_t j = open_row(family, before, slot);
            const std::size_t row = family * slots + slot;
            const std::size_t position = new_positions_[family] = free_positions_.back();
            free_positions_.pop_back();
            t.basis.column_at[position] = j;
            t.basis.position_of[j] = position;
            simplex_.inverse.set_unit(position, row);
            t.basis.live[row] = 1;
        }
        for (std::size_t j = before; j < t.matrix.columns(); j += slots) {
            if (t.basis.has(j) && t.matrix.is_linked(j)) {
                const auto [row, coefficient] = t.matrix.link(j);
                simplex_.inverse.subtract_row(new_positions_[row / slots], coefficient,
                                              t.basis.position_of[j]);
            }
        }
        if (t.matrix.is_wide() && leads_ + 1 == t.lp->horizon && solved_) {
            repeat_basis(before, slot);
        }
    }

    /// Puts the column that is to be basic in a new row on a tread, and returns it.
    ///
    /// That is the logical, unless its stand-in was basic in the hour before. The logical then
    /// takes over there, which needs no pivot: within the horizon their columns are equal.
    std::size_t open_row(std::size_t row_family, std::size_t before, std::size_t slot) {
        Tableau& t = simplex_.tableau;
        RingColumns& c = t.columns;
        const std::size_t logical = t.lp->logical[row_family] * t.matrix.slots();
        const std::optional<std::size_t> stand_in = stand_in_[row_family];
        if (!stand_in || !t.basis.has(*stand_in + before)) {
            const std::size_t j = logical + slot;
            c.place(j, std::min(c.stair(j) + 1, c.top_stair(j) - 1));
            return j;
        }
        c.place(*stand_in + slot, c.stair(*stand_in + before));
        c.place(*stand_in + before, 0);
        c.place(logical + before, 1);
        t.basis.exchange(t.basis.position_of[*stand_in + before], logical + before);
        return *stand_in + slot;
    }

    /// Makes the new hour's basis that of the hour before, as far as it can. Online capacity mostly
    /// stays as it is, and from the logical columns that would take several pivots to find. Other
    /// systems gain nothing by it.
    void repeat_basis(std::size_t before, std::size_t slot) {
        Tableau& t = simplex_.tableau;
        const std::size_t slots = t.matrix.slots();
        const auto gives_way = [&](const Nonzero& entry) {
            const std::size_t j = t.basis.column_at[entry.position];
            return j % slots == slot && was_basic_[j / slots] == 0 &&
                   std::abs(entry.value) > least_exchange;
        };
        for (std::size_t family = 0; family < was_basic_.size(); ++family) {
            const std::size_t j = family * slots + slot;
            if (t.basis.has(j) || was_basic_[family] == 0) {
                continue;
            }
            if (!simplex_.inverse.refresh(t.basis)) {
                return;
            }
            const auto column = simplex_.inverse.times_column(j);
            if (const auto found = std::ranges::find_if(column, gives_way); found != column.end()) {
                const std::size_t leaving = t.basis.column_at[found->position];
                t.columns.place(leaving, t.columns.stair(leaving - slot + before));
                t.columns.place(j, t.columns.stair(j - slot + before));
                t.basis.exchange(found->position, j);
                simplex_.inverse.exchange(*found, column);
            }
        }
    }

    DualSimplex<Inverse> simplex_;
    Tangent tangent_;
    std::vector<std::size_t> free_positions_;
    std::vector<std::size_t>
        linked_;                   ///< Positions whose columns tied the settled hour to the next.
    std::vector<char> was_basic_;  ///< By family, in the hour before the one being appended.
    // By row family.
    std::vector<std::size_t> new_positions_;
    std::vector<std::optional<std::size_t>> stand_in_;  ///< Its first column.
    std::vector<std::size_t> fixed_h_;  ///< By family, the first leads that are frozen.
    std::size_t leads_ = 0;             ///< The hours in the basis.
    bool solved_ = false;
    bool has_closed_columns_ = false;
    bool portable_;
};

}  // namespace smart_invest::detail
