#include "ring/ring_simplex.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/ties.hpp"
#include "ring/dependence.hpp"
#include "ring/dual_simplex.hpp"
#include "ring/tableau.hpp"

// The sanitizers take minutes over the fully inlined copy, and find the same in the portable one.
#if defined(__x86_64__) && !defined(SMART_INVEST_SANITIZE)
#define SMART_INVEST_AVX2
#endif

namespace smart_invest::detail {
namespace {

/// Far more than even a cold start needs; reaching it means cycling.
constexpr std::size_t pivots_per_row = 50;
/// An exchange that no ratio test chose must be on an element at least this large.
constexpr double least_exchange = 0.01;

/// Moves the horizon round the ring, and has the dual simplex repair the basis each hour.
class RingSimplex final : public BasisSolver {
public:
    RingSimplex(const HourlyLp& lp, std::size_t pivot_limit, bool portable)
        : simplex_(lp, pivot_limit), fixed_h_(lp.families.size()), portable_(portable) {
        free_positions_.reserve(lp.rows());
    }

    bool solve(bool with_price) override { return solve_natively(with_price, true); }
    bool solve_again(bool with_price) override { return solve_natively(with_price, false); }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        const Tableau& t = simplex_.tableau;
        return t.columns.value[family * t.matrix.slots() + t.slot_of(lead)];
    }
    [[nodiscard]] double price(std::size_t zone) const override { return simplex_.price(zone); }
    [[nodiscard]] std::size_t pivots() const override { return simplex_.pivots(); }
    void read(std::size_t family, std::size_t lead, Dependence& dependence) const override {
        read_dependence(simplex_.tableau, family, lead, dependence);
    }

private:
    bool solve_natively(bool with_price, bool is_new_hour) {
#ifdef SMART_INVEST_AVX2
        if (!portable_ && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")) {
            return solve_with_avx2(with_price, is_new_hour);
        }
#endif
        return solve_hour(with_price, is_new_hour);
    }

#ifdef SMART_INVEST_AVX2
    /// The whole solver again, compiled for the wider registers.
    [[gnu::target("avx2,bmi"), gnu::flatten]] bool solve_with_avx2(bool with_price,
                                                                   bool is_new_hour) {
        return solve_hour(with_price, is_new_hour);
    }
#endif

    /// Tries the last basis, then a fresh one, which also rids the inverse of any drift.
    bool solve_hour(bool with_price, bool is_new_hour) {
        simplex_.begin_hour();
        for (bool warm = solved_ && (!is_new_hour || retire_first_slot());; warm = false) {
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
        std::ranges::fill(t.position_of, Tableau::nonbasic);
        std::ranges::fill(t.duals, 0);
        std::ranges::fill(t.live, 0);
        std::ranges::fill(fixed_h_, 0);
        t.columns.clear();
        free_positions_.clear();
        for (std::size_t position = t.basis.size(); position-- > 0;) {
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
        bool linked = false;
        for (std::size_t j = t.now; j < t.matrix.columns(); j += slots) {
            if (t.is_basic(j)) {
                linked |= t.matrix.link(j).coefficient != 0;
                free_positions_.push_back(t.position_of[j]);
                t.position_of[j] = Tableau::nonbasic;
            }
        }
        Word pattern = 0;
        for (std::size_t row = t.now; row < t.matrix.rows(); row += slots) {
            t.duals[row] = 0;
            t.live[row] = 0;
            pattern |= t.matrix.bit_of(row);
        }
        if (linked) {
            t.inverse.keep_only(t.live.data(), pattern);
        }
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
                if (t.is_basic(j)) {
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
            basics += t.is_basic(j) ? 1U : 0U;
        }
        for (std::size_t j = t.now; j < t.matrix.columns() && basics > rows; j += slots) {
            if (t.is_basic(j) && t.matrix.link(j).coefficient != 0 && simplex_.evict(j)) {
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
        for (const std::size_t family : t.lp->closed) {
            t.columns.close(family * t.matrix.slots() + t.now);
        }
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
        for (std::size_t first = 0; first < t.matrix.columns(); first += slots) {
            t.columns.place(first + slot, t.columns.stair(first + before) / 2 * 2);
        }
        for (std::size_t family = 0; family < t.lp->logical.size(); ++family) {
            const std::size_t j = t.lp->logical[family] * slots + slot;
            const std::size_t row = family * slots + slot;
            const std::size_t position = free_positions_.back();
            free_positions_.pop_back();
            t.columns.place(j, std::min(t.columns.stair(j) + 1, t.columns.top_stair(j) - 1));
            t.basis[position] = j;
            t.position_of[j] = position;
            t.inverse.set_unit(position, row);
            t.live[row] = 1;
        }
        for (std::size_t j = before; j < t.matrix.columns(); j += slots) {
            if (const auto& link = t.matrix.link(j); link.coefficient != 0 && t.is_basic(j)) {
                const std::size_t logical = t.lp->logical[link.row / slots] * slots + slot;
                t.inverse.subtract_row(t.position_of[logical], link.coefficient, t.position_of[j]);
            }
        }
        if (t.matrix.is_wide() && leads_ + 1 == t.lp->horizon && solved_) {
            repeat_basis(before, slot);
        }
    }

    /// Makes the new hour's basis that of the hour before, as far as it can. Online capacity mostly
    /// stays as it is, and from the logical columns that would take several pivots to find. Other
    /// systems gain nothing by it.
    void repeat_basis(std::size_t before, std::size_t slot) {
        Tableau& t = simplex_.tableau;
        const std::size_t slots = t.matrix.slots();
        const auto gives_way = [&](const BasisInverse::Nonzero& entry) {
            const std::size_t j = t.basis[entry.position];
            return j % slots == slot && !t.is_basic(j - slot + before) &&
                   std::abs(entry.value) > least_exchange;
        };
        for (std::size_t first = 0; first < t.matrix.columns(); first += slots) {
            const std::size_t j = first + slot;
            if (t.is_basic(j) || !t.is_basic(first + before)) {
                continue;
            }
            const auto column = t.inverse.times_column(j);
            if (const auto found = std::ranges::find_if(column, gives_way); found != column.end()) {
                const std::size_t leaving = t.basis[found->position];
                t.columns.place(leaving, t.columns.stair(leaving - slot + before));
                t.columns.place(j, t.columns.stair(first + before));
                t.basis[found->position] = j;
                t.position_of[j] = found->position;
                t.position_of[leaving] = Tableau::nonbasic;
                t.inverse.exchange(*found, column);
            }
        }
    }

    DualSimplex simplex_;
    std::vector<std::size_t> free_positions_;
    std::vector<std::size_t> fixed_h_;  ///< By family, the first leads that are frozen.
    std::size_t leads_ = 0;             ///< The hours in the basis.
    bool solved_ = false;
    [[maybe_unused]] bool portable_;
};

}  // namespace

bool fits_ring(const HourlyLp& lp) {
    const auto fits = [](const Family& family) {
        return std::ranges::count(family.entries, false, &Entry::next_hour) <=
                   std::ptrdiff_t{RingMatrix::most_in_own_hour} &&
               std::ranges::count(family.entries, true, &Entry::next_hour) <= 1;
    };
    return std::ranges::all_of(lp.families, fits) &&
           std::ranges::max(lp.logical) < lp.families.size();
}

std::unique_ptr<BasisSolver> make_ring_simplex(const HourlyLp& lp,
                                               std::optional<std::size_t> pivot_limit,
                                               bool portable) {
    return std::make_unique<RingSimplex>(lp, pivot_limit.value_or(pivots_per_row * lp.rows()),
                                         portable);
}

}  // namespace smart_invest::detail
