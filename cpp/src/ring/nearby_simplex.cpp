#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "ring/dual_simplex.hpp"
#include "ring/factored_inverse.hpp"
#include "ring/ring_simplex.hpp"
#include "ring/tableau.hpp"

namespace smart_invest::detail {
namespace {

/// For each stair of one cost curve, the stair of another that has the same slope, or the nearest.
std::vector<std::size_t> matching_stairs(const Family& from, const Family& to) {
    std::vector<std::size_t> stairs;
    std::size_t next = 0;
    for (const Segment& segment : std::span(from.segments).first(from.segment_count())) {
        next = std::min(next, to.segment_count() - 1);
        while (next + 1 < to.segment_count() && to.segments[next].slope < segment.slope) {
            ++next;
        }
        stairs.insert(stairs.end(), {2 * next, 2 * next + 1});
        ++next;
    }
    stairs.push_back(2 * next);
    return stairs;
}

class NearbySimplex final : public LpSolver {
public:
    NearbySimplex(const HourlyLp& lp, const SolveLimits& limits, const Tableau& other)
        : simplex_(lp, limits), other_(&other) {
        match_families();
        match_rows();
    }

    bool solve(bool with_price) override { return has_all_ && solve_natively(with_price, true); }
    bool solve_again(bool with_price) override {
        return has_all_ && solve_natively(with_price, false);
    }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        return simplex_.tableau.value(family, lead);
    }
    [[nodiscard]] double price(std::size_t index) const override { return simplex_.price(index); }
    [[nodiscard]] std::size_t pivots() const override { return simplex_.pivots(); }

private:
    /// A family that both LPs have.
    struct Shared {
        std::size_t own;
        std::vector<std::size_t> stairs;  ///< By the other's.
    };

    bool solve_natively(bool with_price, bool is_new_hour) {
        return with_widest_vectors([&] {
            if (is_new_hour) {
                copy_basis();
            }
            simplex_.tableau.columns.patch(simplex_.tableau.now);
            simplex_.tableau.compute_prices();
            simplex_.begin_hour();
            return simplex_.optimise(with_price);
        });
    }

    /// Both have their families, and their rows, in the same order.
    void match_families() {
        const HourlyLp& lp = *simplex_.tableau.lp;
        const std::vector<Family>& others = other_->lp->families;
        const std::size_t slots = other_->matrix.slots();
        const auto label = [](const Family& family) { return family.segments[0].label; };
        for (std::size_t i = 0; i < lp.families.size(); ++i) {
            const std::size_t next = families_.size();
            if (next == others.size() || label(lp.families[i]) != label(others[next])) {
                new_families_.push_back(i);
                continue;
            }
            families_.push_back({i, matching_stairs(others[next], lp.families[i])});
            for (std::size_t slot = 0; slot < slots; ++slot) {
                own_column_.push_back(i * slots + slot);
            }
        }
        has_all_ = families_.size() == others.size();
    }

    void match_rows() {
        const std::vector<std::string>& labels = simplex_.tableau.lp->row_labels;
        const std::vector<std::string>& others = other_->lp->row_labels;
        for (std::size_t i = 0; i < labels.size(); ++i) {
            const bool is_shared =
                rows_.size() < others.size() && labels[i] == others[rows_.size()];
            (is_shared ? rows_ : new_rows_).push_back(i);
        }
    }

    /// Families that the other lacks start at their lower ends, and rows on their logical columns.
    void copy_basis() {
        Tableau& t = simplex_.tableau;
        t.clear();
        t.now = other_->now;
        simplex_.inverse.forget();
        const std::size_t slots = t.matrix.slots();
        std::size_t positions = 0;
        for (const std::size_t from : other_->basis.column_at) {
            t.basis.column_at[positions++] = own_column_[from];
        }
        for_each_slot([&](std::size_t slot) { t.columns.open(slot); });
        for (std::size_t family = 0; family < families_.size(); ++family) {
            copy_columns(family);
        }
        for_each_slot([&](std::size_t slot) {
            for (const std::size_t family : new_families_) {
                t.columns.place(family * slots + slot, 0);
            }
            for (std::size_t row = 0; row < rows_.size(); ++row) {
                t.duals[rows_[row] * slots + slot] = other_->duals[row * slots + slot];
                t.basis.live[rows_[row] * slots + slot] = 1;
            }
            for (const std::size_t row : new_rows_) {
                const std::size_t j = t.lp->logical[row] * slots + slot;
                t.columns.place(j, 1);
                t.basis.column_at[positions] = j;
                t.basis.position_of[j] = positions++;
                t.basis.live[row * slots + slot] = 1;
            }
        });
    }

    /// Its basic columns keep their positions.
    void copy_columns(std::size_t family) {
        Tableau& t = simplex_.tableau;
        const Shared& shared = families_[family];
        for_each_slot([&](std::size_t slot) {
            const std::size_t from = family * t.matrix.slots() + slot;
            const std::size_t j = shared.own * t.matrix.slots() + slot;
            // A column that was evicted once it was fixed is still on its tread.
            const std::size_t riser = shared.stairs[other_->columns.stair(from)] / 2 * 2;
            t.columns.place(j, riser + (other_->basis.has(from) ? 1 : 0));
            t.columns.value[j] = other_->columns.value[from];
            t.basis.position_of[j] = other_->basis.position_of[from];
        });
    }

    template <typename Visit>
    void for_each_slot(Visit visit) const {
        for (std::size_t lead = 0; lead < other_->lp->horizon; ++lead) {
            visit(other_->slot_of(lead));
        }
    }

    DualSimplex<FactoredInverse> simplex_;
    const Tableau* other_;
    // By the other's.
    std::vector<Shared> families_;
    std::vector<std::size_t> rows_;
    std::vector<std::size_t> own_column_;
    // What the other lacks.
    std::vector<std::size_t> new_families_;
    std::vector<std::size_t> new_rows_;
    bool has_all_ = false;
};

}  // namespace

std::unique_ptr<LpSolver> make_nearby_simplex(const HourlyLp& lp, const SolveLimits& limits,
                                              const BasisSolver& other) {
    return std::make_unique<NearbySimplex>(lp, limits, other.tableau());
}

}  // namespace smart_invest::detail
