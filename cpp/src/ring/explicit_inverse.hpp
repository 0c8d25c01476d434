#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "ring/basis.hpp"
#include "ring/lanes.hpp"
#include "ring/matrix.hpp"

namespace smart_invest::detail {

/// The basis inverse, held explicitly: a dense row for each basis position, with a pattern of the
/// blocks that may hold anything. A pivot touches only those.
class ExplicitInverse {
public:
    struct Row {
        /// Calls `visit` with each chunk of it that may hold anything.
        template <typename Visit>
        void for_each_row_chunk(Visit visit) const {
            matrix->for_each_row_chunk(pattern, visit);
        }
        /// Calls `visit` with each chunk of the matrix's columns that meets those.
        template <typename Visit>
        void for_each_column_chunk(Visit visit) const {
            matrix->for_each_column_chunk(pattern, visit);
        }

        const double* entries;
        const RingMatrix* matrix;
        Word pattern;
    };

    /// `matrix` must outlive it.
    ExplicitInverse(const RingMatrix& matrix, std::size_t positions)
        : matrix_(&matrix),
          width_(matrix.rows()),
          entries_(positions * width_),
          pattern_(round_up(positions, lanes)),
          weight_(positions),
          nonzeros_(positions + 1),
          pieces_(width_ / lanes) {}

    /// Makes it ready for products with `basis`. False if that is singular.
    [[nodiscard]] static bool refresh(const Basis& /*basis*/) { return true; }

    /// It holds until the next row is asked for, or the next exchange.
    [[nodiscard]] Row row(std::size_t position) const {
        return {&entries_[position * width_], matrix_, pattern_[position]};
    }

    /// The row's squared length: the exact steepest-edge weight.
    [[nodiscard]] double weight(std::size_t position) const { return weight_[position]; }

    /// The inverse times a column of the matrix. The result holds until the next product.
    std::span<const Nonzero> times_column(std::size_t j) {
        const auto [a, b, c] = matrix_->column(j);
        const Word pattern =
            matrix_->bit_of(a.row) | matrix_->bit_of(b.row) | matrix_->bit_of(c.row);
        const auto dot = [=](const double* from, Word /*own*/) {
            return a.coefficient * from[a.row] + b.coefficient * from[b.row] +
                   c.coefficient * from[c.row];
        };
        if (matrix_->has_further(j)) {
            const auto [d, e] = matrix_->further(j);
            return product(pattern | matrix_->bit_of(d.row) | matrix_->bit_of(e.row), negligible,
                           [=](const double* from, Word own) {
                               return dot(from, own) + d.coefficient * from[d.row] +
                                      e.coefficient * from[e.row];
                           });
        }
        return product(pattern, negligible, dot);
    }

    /// The inverse times a sum of columns. `visit` is called with its parts, and a factor for each.
    template <typename Visit>
    void times_columns(std::span<const Multiple> columns, Visit visit) {
        for (const auto& [j, factor] : columns) {
            visit(times_column(j), factor);
        }
    }

    /// The inverse times a vector that is 0 outside `pattern`.
    std::span<const Nonzero> times(const double* by_row, Word pattern) {
        if (std::popcount(static_cast<std::uint64_t>(pattern)) > most_blocks_gathered) {
            return product(pattern, 0, [=, this](const double* from, Word own) {
                Lanes total{};
                matrix_->for_each_row_chunk(pattern & own, [&](std::size_t i) {
                    total += load(from + i) * load(by_row + i);
                });
                return sum(total);
            });
        }
        const std::span<const Piece> pieces = gather(by_row, pattern);
        return product(pattern, 0, [=](const double* from, Word /*own*/) {
            Lanes total{};
            for (const Piece& piece : pieces) {
                total += load(from + piece.row) * piece.values;
            }
            return sum(total);
        });
    }

    /// Adds a multiple of each of some rows to a vector over the matrix's rows.
    void add_rows_to(double* by_row, std::span<const Nonzero> factors) const {
        for (const auto& [position, factor] : factors) {
            add_row_to(by_row, row(position), factor);
        }
    }

    /// Brings a column into the basis at `pivot`. `column` is the inverse times it.
    void exchange(const Nonzero& pivot, std::span<const Nonzero> column) {
        const Word pattern = pattern_[pivot.position];
        const std::span<Piece> pieces = gather(entries_of(pivot.position), pattern);
        const double scale = 1 / pivot.value;
        for (Piece& piece : pieces) {
            piece.values *= scale;
            store(entries_of(pivot.position) + piece.row, piece.values);
        }
        weight_[pivot.position] *= scale * scale;
        for (const Nonzero& entry : column) {
            if (entry.position != pivot.position) {
                subtract(entry.position, entry.value, pieces, pattern);
            }
        }
    }

    /// Makes a row that of a logical column: 1 in `matrix_row`, and nothing else.
    void set_unit(std::size_t position, std::size_t matrix_row) {
        double* to = entries_of(position);
        matrix_->for_each_row_chunk(pattern_[position],
                                    [&](std::size_t i) { store(to + i, Lanes{}); });
        to[matrix_row] = 1;
        pattern_[position] = matrix_->bit_of(matrix_row);
        weight_[position] = 1;
    }

    void subtract_row(std::size_t position, double factor, std::size_t source) {
        subtract(position, factor, gather(entries_of(source), pattern_[source]), pattern_[source]);
    }

    /// Clears the entries in rows of the matrix that are no longer live. Those reached the later
    /// hours only through the columns at the `linked` positions.
    void drop_rows(const Basis& basis, std::span<const std::size_t> linked) {
        Word pattern = 0;
        for (const std::size_t position : linked) {
            pattern |= pattern_[position];
        }
        if (pattern == 0) {
            return;
        }
        const std::span<const Piece> pieces = gather(basis.live.data(), pattern);
        for_each_meeting(pattern, [&](std::size_t position) {
            rewrite(position, pieces, pattern,
                    [](Lanes& entries, const Lanes& kept) { entries *= kept; });
        });
    }

private:
    /// Entries this small are what rounding leaves of a cancellation.
    static constexpr double negligible = 1e-12;
    static constexpr double least_weight = 1e-6;
    /// With more, a product is quicker if it skips the blocks that each row lacks.
    static constexpr int most_blocks_gathered = 12;

    /// A chunk of a sparse vector over the matrix's rows.
    struct alignas(2 * sizeof(Lanes)) Piece {
        Lanes values;
        Word bit;
        std::size_t row;
    };

    double* entries_of(std::size_t position) { return &entries_[position * width_]; }

    std::span<Piece> gather(const double* by_row, Word pattern) {
        Piece* end = pieces_.data();
        matrix_->for_each_row_chunk(
            pattern, [&](std::size_t i) { *end++ = {load(by_row + i), matrix_->bit_of(i), i}; });
        return {pieces_.data(), end};
    }

    template <typename Visit>
    void for_each_meeting(Word pattern, Visit visit) {
        const Word* patterns = pattern_.data();
        for_each_flagged(
            pattern_.size(),
            [=](std::size_t i, Flags& meets) { meets = (load(patterns + i) & pattern) != 0; },
            visit);
    }

    template <typename Dot>
    std::span<const Nonzero> product(Word pattern, double threshold, Dot dot) {
        Nonzero* end = nonzeros_.data();
        const double* entries = entries_.data();
        const std::size_t width = width_;
        for_each_meeting(pattern, [&](std::size_t position) {
            const double value = dot(entries + position * width, pattern_[position]);
            *end = {position, value};
            end += std::abs(value) > threshold ? 1 : 0;
        });
        return {nonzeros_.data(), end};
    }

    void subtract(std::size_t position, double factor, std::span<const Piece> pieces,
                  Word pattern) {
        rewrite(position, pieces, pattern,
                [=](Lanes& entries, const Lanes& values) { entries -= factor * values; });
    }

    /// Applies `change` to a row's entries at each piece, and keeps its pattern and weight true.
    template <typename Change>
    void rewrite(std::size_t position, std::span<const Piece> pieces, Word pattern, Change change) {
        double* to = entries_of(position);
        Lanes growth{};
        Flags filled{};
        for (const Piece& piece : pieces) {
            const Lanes before = load(to + piece.row);
            Lanes after = before;
            change(after, piece.values);
            const Flags kept = abs(after) > negligible;
            store(to + piece.row, where(kept, after));
            growth += after * after - before * before;
            filled |= kept & piece.bit;
        }
        pattern_[position] = (pattern_[position] & ~pattern) | any(filled);
        weight_[position] = std::max(weight_[position] + sum(growth), least_weight);
    }

    const RingMatrix* matrix_;
    std::size_t width_;
    Aligned<double> entries_;
    Aligned<Word> pattern_;
    std::vector<double> weight_;
    std::vector<Nonzero> nonzeros_;
    Aligned<Piece> pieces_;
};

}  // namespace smart_invest::detail
