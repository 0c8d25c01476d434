#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "ring/basis.hpp"
#include "ring/tableau.hpp"

namespace smart_invest::detail {

/// The solution of a nearby LP under an optimal basis, by one solve for all its values.
class Tangent final : public Solution {
public:
    /// `tableau` must outlive it.
    explicit Tangent(const Tableau& tableau) : t_(&tableau) {}

    /// Whether the basis is feasible for it, and so optimal.
    template <typename Inverse>
    [[nodiscard]] bool follow(const NearbyLp& nearby, Inverse& inverse) {
        change_.assign(t_->matrix.columns(), 0);
        taken_.clear();
        near_an_end_.clear();
        move_nonbasics(nearby);
        move_right_hand_side(nearby);
        inverse.times_columns(taken_, [&](std::span<const Nonzero> part, double factor) {
            for (const auto& [position, value] : part) {
                const std::size_t j = t_->basis.column_at[position];
                change_[j] -= factor * value;
                note_if_near_an_end(j, nearby.rounding + std::abs(change_[j]));
            }
        });
        return std::ranges::all_of(near_an_end_, [&](std::size_t j) { return holds(j, nearby); });
    }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        const std::size_t j = family * t_->matrix.slots() + t_->slot_of(lead);
        return t_->columns.value[j] + change_[j];
    }

private:
    void move_nonbasics(const NearbyLp& nearby) {
        for (const std::size_t family : nearby.moved) {
            const Family& own = nearby.lp->families[family];
            for (std::size_t lead = 0; lead < t_->lp->horizon; ++lead) {
                const std::size_t j = family * t_->matrix.slots() + t_->slot_of(lead);
                if (t_->basis.has(j)) {
                    near_an_end_.push_back(j);
                    continue;
                }
                const double there = nearby.lp->breakpoint(own, t_->columns.stair(j) / 2, lead);
                change_[j] = there - t_->columns.floor[j];
                take(j, change_[j]);
            }
        }
    }

    void move_right_hand_side(const NearbyLp& nearby) {
        const HourlyLp& lp = *t_->lp;
        const std::size_t slots = t_->matrix.slots();
        const std::size_t settled = t_->slot_of(slots - 1);
        for (const std::size_t family : lp.linked) {
            take(family * slots + settled,
                 nearby.lp->families[family].settled - lp.families[family].settled);
        }
        // The merit order's column is the balance row's unit vector.
        for (std::size_t at = 0; nearby.moves_demand && at < lp.demand.size(); ++at) {
            take(at / lp.horizon * slots + t_->slot_of(at % lp.horizon),
                 lp.demand[at] - nearby.lp->demand[at]);
        }
    }

    void take(std::size_t j, double amount) {
        if (amount != 0) {
            taken_.push_back({j, amount});
        }
    }

    void note_if_near_an_end(std::size_t j, double reach) {
        const RingColumns& c = t_->columns;
        if (std::min(c.value[j] - c.floor[j], c.ceiling[j] - c.value[j]) < reach) {
            near_an_end_.push_back(j);
        }
    }

    /// Whether a basic column stays on its segment.
    [[nodiscard]] bool holds(std::size_t j, const NearbyLp& nearby) const {
        const RingColumns& c = t_->columns;
        const std::size_t family = j / t_->matrix.slots();
        const std::size_t lead = t_->lead_of(j % t_->matrix.slots());
        const auto end = [&](std::size_t segment, double unmoved) {
            return std::ranges::binary_search(nearby.moved, family)
                       ? nearby.lp->breakpoint(nearby.lp->families[family], segment, lead)
                       : unmoved;
        };
        const double value = c.value[j] + change_[j];
        return value + nearby.rounding >= end(c.stair(j) / 2, c.floor[j]) &&
               value - nearby.rounding <= end(c.stair(j) / 2 + 1, c.ceiling[j]);
    }

    const Tableau* t_;
    std::vector<double> change_;            ///< By column.
    std::vector<Multiple> taken_;           ///< From the rows, by all that is not basic.
    std::vector<std::size_t> near_an_end_;  ///< Basic columns that may have left their segments.
};

}  // namespace smart_invest::detail
