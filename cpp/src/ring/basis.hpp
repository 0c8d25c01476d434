#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "ring/lanes.hpp"

// The dual simplex solves with its basis through an `Inverse`: ExplicitInverse or FactoredInverse.
// Both have the same members, which are described in explicit_inverse.hpp.
namespace smart_invest::detail {

struct Basis {
    static constexpr std::size_t nonbasic = SIZE_MAX;

    [[nodiscard]] bool has(std::size_t j) const { return position_of[j] != nonbasic; }

    /// Column `j` takes the place of the one at `position`.
    void exchange(std::size_t position, std::size_t j) {
        position_of[column_at[position]] = nonbasic;
        position_of[j] = position;
        column_at[position] = j;
    }

    std::vector<std::size_t> column_at;    ///< By position.
    std::vector<std::size_t> position_of;  ///< By column.
    Aligned<double> live;                  ///< 1 for each row within the horizon, else 0.
};

/// An element of a vector over the positions of the basis.
struct Nonzero {
    std::size_t position;
    double value;
};

/// A multiple of a column of the matrix.
struct Multiple {
    std::size_t column;
    double factor;
};

/// Adds `factor` times a row of an inverse to a vector over the matrix's rows.
template <typename Row>
void add_row_to(double* by_row, const Row& row, double factor) {
    row.for_each_row_chunk([&](std::size_t i) {
        store(by_row + i, load(by_row + i) + factor * load(row.entries + i));
    });
}

}  // namespace smart_invest::detail
