#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "ring/lanes.hpp"

namespace smart_invest::detail {

/// The constraint matrix, with time bent into a ring of slots so that it never changes.
///
/// Row or column `family * slots + slot`. The horizon covers all but one to four of the slots; the
/// spare ones have no basic columns, and their rows do not count. A *chunk* is four neighbouring
/// slots of a family, named by its first index. A *pattern* has a bit for each *block* of rows.
class RingMatrix {
public:
    struct Element {
        std::size_t row = 0;
        double coefficient = 0;
    };
    /// Two elements in the column's own slot and one in the next, padded with zeros.
    using Column = std::array<Element, 3>;
    /// Up to two more in its own slot. They are kept apart, so that an LP with none does not pay.
    using Further = std::array<Element, 2>;
    static constexpr std::size_t most_in_own_hour = 4;

    explicit RingMatrix(const HourlyLp& lp)
        : slots_(round_up(lp.horizon + 1, lanes)),
          rows_(lp.logical.size() * slots_),
          words_(round_up(lp.families.size() * slots_ / lanes, word_bits) / word_bits),
          reach_(word_bits * words_) {
        for (std::size_t row = 0; row < rows_; ++row) {
            bit_of_.push_back(static_cast<Word>(std::uint64_t{1} << block_of(row)));
            block_start_.at(block_of(row) + 1) = static_cast<std::uint32_t>(row + 1);
        }
        for (const Family& family : lp.families) {
            for (std::size_t slot = 0; slot < slots_; ++slot) {
                add_column(family, slot);
            }
        }
    }

    [[nodiscard]] std::size_t slots() const { return slots_; }
    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return columns_.size(); }
    [[nodiscard]] const Column& column(std::size_t j) const { return columns_[j]; }
    /// Whether any column has further elements, as only those of online plant do.
    [[nodiscard]] bool is_wide() const { return is_wide_; }
    /// Null if the column has no more.
    [[nodiscard]] const Further* further(std::size_t j) const {
        return is_wide_ && further_[j][0].coefficient != 0 ? &further_[j] : nullptr;
    }
    /// A column's element in the next slot.
    [[nodiscard]] const Element& link(std::size_t j) const { return columns_[j][2]; }
    [[nodiscard]] Word bit_of(std::size_t row) const { return bit_of_[row]; }

    /// Calls `visit` with each chunk of rows in a pattern.
    template <typename Visit>
    void for_each_row_chunk(Word pattern, Visit visit) const {
        // The usual sizes have one chunk to a block, and are a few percent faster without the loop.
        if (rows_ <= word_bits * lanes) {
            for_each_bit(pattern, [&](std::size_t bit) { visit(bit * lanes); });
            return;
        }
        for_each_bit(pattern, [&](std::size_t bit) {
            const std::uint32_t* const start = block_start_.data() + bit;
            for (std::size_t row = start[0]; row < start[1]; row += lanes) {
                visit(row);
            }
        });
    }

    /// Calls `visit` with each chunk of columns that has an element in the rows of a pattern.
    template <typename Visit>
    void for_each_column_chunk(Word pattern, Visit visit) const {
        for (std::size_t word = 0; word < words_; ++word) {
            const Word* reach = &reach_[word * word_bits];
            Word chunks = 0;
            for_each_bit(pattern, [&](std::size_t bit) { chunks |= reach[bit]; });
            for_each_bit(chunks, [&](std::size_t bit) { visit((word * word_bits + bit) * lanes); });
        }
    }

    /// A vector over the rows, times a chunk of columns.
    [[nodiscard, gnu::always_inline]] Lanes dot(const double* by_row, std::size_t chunk) const {
        const Chunk& at = chunks_[chunk / lanes];
        const Lanes here = load(by_row + at.linked_row);
        const Lanes next{here[1], here[2], here[3], by_row[at.linked_row_after]};
        Lanes total = at.coefficient[0] * load(by_row + at.row[0]) +
                      at.coefficient[1] * load(by_row + at.row[1]) + at.coefficient[2] * next;
        if (const Further* more = further(chunk)) {
            const auto& [a, b] = *more;
            total += a.coefficient * load(by_row + a.row) + b.coefficient * load(by_row + b.row);
        }
        return total;
    }

    /// Subtracts the matrix times `values` from `by_row`.
    void subtract_product(const double* values, double* by_row) const {
        const std::size_t slots = slots_;
        for (std::size_t first = 0; first < columns_.size(); first += slots) {
            const double* family = values + first;
            const Chunk at = chunks_[first / lanes];
            Lanes before = load(family + slots - lanes);
            for (std::size_t slot = 0; slot < slots; slot += lanes) {
                const Lanes here = load(family + slot);
                const Lanes earlier{before[3], here[0], here[1], here[2]};
                subtract(by_row + at.row[0] + slot, at.coefficient[0], here);
                subtract(by_row + at.row[1] + slot, at.coefficient[1], here);
                subtract(by_row + at.linked_row + slot, at.coefficient[2], earlier);
                before = here;
            }
            if (const Further* more = further(first)) {
                for (const auto& [row, coefficient] : *more) {
                    for (std::size_t slot = 0; slot < slots; slot += lanes) {
                        subtract(by_row + row + slot, coefficient, load(family + slot));
                    }
                }
            }
        }
    }

private:
    struct Chunk {
        std::array<double, 3> coefficient;
        std::array<std::uint32_t, 2> row;
        std::uint32_t linked_row;  ///< The family of the third element, in the chunk's own slots.
        std::uint32_t linked_row_after;
    };

    [[gnu::always_inline]] static void subtract(double* from, double factor, const Lanes& value) {
        if (factor != 0) {
            store(from, load(from) - factor * value);
        }
    }

    /// The chunks are shared out evenly, so that every bit of a pattern is put to use.
    [[nodiscard]] std::size_t block_of(std::size_t row) const {
        return row / lanes * word_bits / std::max(rows_ / lanes, word_bits);
    }

    void add_column(const Family& family, std::size_t slot) {
        const std::size_t padding = family.entries[0].row_family * slots_;
        Column column{{{padding + slot}, {padding + slot}, {padding + (slot + 1) % slots_}}};
        Further more{{{padding + slot}, {padding + slot}}};
        const std::size_t chunk = columns_.size() / lanes;
        std::size_t own = 0;
        for (const Entry& entry : family.entries) {
            const std::size_t row =
                entry.row_family * slots_ + (entry.next_hour ? (slot + 1) % slots_ : slot);
            if (entry.next_hour) {
                column[2] = {row, entry.coefficient};
            } else {
                (own < 2 ? column.at(own) : more.at(own - 2)) = {row, entry.coefficient};
                ++own;
            }
            reach_[chunk / word_bits * word_bits + block_of(row)] |=
                static_cast<Word>(std::uint64_t{1} << (chunk % word_bits));
        }
        columns_.push_back(column);
        further_.push_back(more);
        is_wide_ |= own > 2;

        if (slot % lanes == 0) {
            const auto narrow = [](std::size_t row) { return static_cast<std::uint32_t>(row); };
            const std::size_t linked = column[2].row / slots_ * slots_;
            chunks_.push_back(
                {{column[0].coefficient, column[1].coefficient, column[2].coefficient},
                 {narrow(column[0].row), narrow(column[1].row)},
                 narrow(linked + slot),
                 narrow(linked + (slot + lanes) % slots_)});
        }
    }

    std::size_t slots_;
    std::size_t rows_;
    std::size_t words_;
    std::vector<Word> reach_;  ///< [word * 64 + block]: the column chunks that the block meets.
    std::vector<Word> bit_of_;
    std::array<std::uint32_t, word_bits + 1> block_start_{};
    std::vector<Column> columns_;
    std::vector<Chunk> chunks_;
    std::vector<Further> further_;
    bool is_wide_ = false;
};

}  // namespace smart_invest::detail
