#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "hourly_lp.hpp"
#include "ring/basis.hpp"
#include "ring/columns.hpp"
#include "ring/lanes.hpp"
#include "ring/matrix.hpp"

namespace smart_invest::detail {

/// A basis of the ring LP with its primal and dual solution, and the check that it is optimal.
struct Tableau {
    /// `given` must outlive it.
    explicit Tableau(const HourlyLp& given)
        : lp(&given),
          matrix(given),
          columns(given, matrix.slots()),
          basis{.column_at = std::vector<std::size_t>(given.rows()),
                .position_of = std::vector(matrix.columns(), Basis::nonbasic),
                .live = Aligned<double>(matrix.rows())},
          duals(matrix.rows()),
          residual(matrix.rows()) {}

    [[nodiscard]] std::size_t slot_of(std::size_t lead) const {
        const std::size_t slot = now + lead;
        return slot < matrix.slots() ? slot : slot - matrix.slots();
    }

    [[nodiscard]] std::size_t lead_of(std::size_t slot) const {
        return slot >= now ? slot - now : slot + matrix.slots() - now;
    }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const {
        return columns.value[family * matrix.slots() + slot_of(lead)];
    }

    /// Leaves it with no hours.
    void clear() {
        std::ranges::fill(basis.position_of, Basis::nonbasic);
        std::ranges::fill(basis.live, 0);
        std::ranges::fill(duals, 0);
        columns.clear();
    }

    void compute_prices() {
        for (std::size_t j = 0; j < matrix.columns(); j += lanes) {
            store(&columns.price[j], matrix.dot(duals.data(), j));
        }
        columns.take_off_added_prices();
    }

    /// Leaves in `residual` the amounts by which rows fail, where that is NaN or over `tolerance`,
    /// and returns their pattern.
    Word compute_residual(double tolerance) {
        std::ranges::fill(residual, 0);
        for (std::size_t zone = 0; zone < lp->zones; ++zone) {
            columns.to_ring(std::span(lp->demand).subspan(zone * lp->horizon, lp->horizon), now,
                            &residual[zone * matrix.slots()]);
        }
        matrix.subtract_product(columns.value.data(), residual.data());
        Flags pattern{};
        for (std::size_t row = 0; row < residual.size(); row += lanes) {
            const Lanes amount = load(&residual[row]);
            const Flags fails = ~(abs(amount) <= tolerance) & (load(&basis.live[row]) != 0);
            store(&residual[row], where(fails, amount));
            pattern |= fails & matrix.bit_of(row);
        }
        return any(pattern);
    }

    /// The certificate. It trusts neither the inverse nor the prices that the pivots kept up: by
    /// the LP's own matrix the rows must hold, and each column's value and price must lie on its
    /// curve.
    bool certified(double primal_tolerance, double dual_tolerance) {
        compute_prices();
        bool priced = true;
        columns.for_each_mispriced(dual_tolerance, [&](std::size_t /*j*/) { priced = false; });
        return priced && compute_residual(primal_tolerance) == 0 &&
               columns.values_hold(primal_tolerance);
    }

    const HourlyLp* lp;
    RingMatrix matrix;
    RingColumns columns;
    Basis basis;
    Aligned<double> duals;
    Aligned<double> residual;
    std::size_t now = 0;  ///< The slot of lead 0.
};

}  // namespace smart_invest::detail
