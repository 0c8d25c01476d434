#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "hourly_lp.hpp"
#include "ring/tableau.hpp"

namespace smart_invest::detail {

/// Reads a column's dependence off an optimal basis. A nonbasic column is at a breakpoint. A basic
/// one is its row of the inverse, times the demand less all the nonbasic columns.
template <typename Inverse>
void read_dependence(const Tableau& t, Inverse& inverse, std::size_t family, std::size_t lead,
                     Dependence& found) {
    constexpr double least_rate = 1e-12;
    const HourlyLp& lp = *t.lp;
    const std::size_t slots = t.matrix.slots();
    const auto add_column = [&](std::size_t of, std::size_t slot, double rate) {
        const std::size_t j = of * slots + slot;
        const std::size_t at = t.lead_of(slot);
        if (at < lp.horizon) {
            const auto narrow = [](std::size_t index) { return static_cast<std::uint32_t>(index); };
            const std::uint32_t next =
                std::exchange(found.first_breakpoint[of], narrow(found.breakpoints.size()));
            found.breakpoints.push_back({rate, narrow(t.columns.stair(j) / 2), narrow(at), next});
        } else if (at == slots - 1) {
            found.settled.push_back({of, rate});
        }
    };

    found.breakpoints.clear();
    found.first_breakpoint.assign(lp.families.size(), Dependence::none);
    found.settled.clear();
    found.demands.clear();
    found.segment.reset();
    const std::size_t column = family * slots + t.slot_of(lead);
    if (!t.basis.has(column)) {
        add_column(family, t.slot_of(lead), 1);
        return;
    }
    found.segment = t.columns.stair(column) / 2;
    const auto row = inverse.row(t.basis.position_of[column]);
    row.for_each_row_chunk([&](std::size_t chunk) {
        const std::size_t zone = chunk / slots;
        for (std::size_t i = chunk; zone < lp.zones && i < chunk + lanes; ++i) {
            const std::size_t at = t.lead_of(i - zone * slots);
            if (std::abs(row.entries[i]) > least_rate && at < lp.horizon) {
                found.demands.push_back({zone * lp.horizon + at, row.entries[i]});
            }
        }
    });
    row.for_each_column_chunk([&](std::size_t chunk) {
        const Lanes rates = t.matrix.dot(row.entries, chunk);
        const std::size_t of = chunk / slots;
        for_each_bit(any((abs(rates) > least_rate) & Flags{1, 2, 4, 8}), [&](std::size_t lane) {
            if (!t.basis.has(chunk + lane)) {
                add_column(of, chunk + lane - of * slots, -rates[lane]);
            }
        });
    });
}

}  // namespace smart_invest::detail
