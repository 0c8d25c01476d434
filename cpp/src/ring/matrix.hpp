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
    /// Up to two more in its own slot. They are read apart, so that an LP with none does not pay.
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
            for (std::size_t slot = 0; slot < slots_; slot += lanes) {
                add_chunk(family, slot);
            }
        }
    }

    [[nodiscard]] std::size_t slots() const { return slots_; }
    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return chunks_.size() * lanes; }

    [[nodiscard]] Column column(std::size_t j) const { return {own(j, 0), own(j, 1), link(j)}; }
    /// Whether any column has further elements, as only those of online plant do.
    [[nodiscard]] bool is_wide() const { return is_wide_; }
    [[nodiscard]] bool has_further(std::size_t j) const {
        return is_wide_ && chunks_[j / lanes].coefficient[2] != 0;
    }
    [[nodiscard]] Further further(std::size_t j) const { return {own(j, 2), own(j, 3)}; }

    [[nodiscard]] bool is_linked(std::size_t j) const {
        return chunks_[j / lanes].linked_coefficient != 0;
    }
    /// A column's element in the next slot.
    [[nodiscard]] Element link(std::size_t j) const {
        const Chunk& at = chunks_[j / lanes];
        const std::size_t next = j % lanes + 1;
        const std::array<std::size_t, 2> first{at.linked_row, at.linked_row_after};
        return {first[next / lanes] + next % lanes, at.linked_coefficient};
    }

    /// Calls `visit` with each element of a column that is not padding; any link comes last.
    template <typename Visit>
    void for_each_element(std::size_t j, Visit visit) const {
        for (const Element& element : {own(j, 0), own(j, 1), own(j, 2), own(j, 3), link(j)}) {
            if (element.coefficient != 0) {
                visit(element);
            }
        }
    }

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
                      at.coefficient[1] * load(by_row + at.row[1]) + at.linked_coefficient * next;
        if (has_further(chunk)) {
            total += at.coefficient[2] * load(by_row + at.row[2]) +
                     at.coefficient[3] * load(by_row + at.row[3]);
        }
        return total;
    }

    /// Subtracts the matrix times `values` from `by_row`.
    void subtract_product(const double* values, double* by_row) const {
        const std::size_t slots = slots_;
        for (std::size_t first = 0; first < columns(); first += slots) {
            const double* family = values + first;
            const Chunk at = chunks_[first / lanes];
            Lanes before = load(family + slots - lanes);
            for (std::size_t slot = 0; slot < slots; slot += lanes) {
                const Lanes here = load(family + slot);
                const Lanes earlier{before[3], here[0], here[1], here[2]};
                subtract(by_row + at.row[0] + slot, at.coefficient[0], here);
                subtract(by_row + at.row[1] + slot, at.coefficient[1], here);
                subtract(by_row + at.linked_row + slot, at.linked_coefficient, earlier);
                before = here;
            }
            if (has_further(first)) {
                for (const auto& [row, coefficient] : further(first)) {
                    for (std::size_t slot = 0; slot < slots; slot += lanes) {
                        subtract(by_row + row + slot, coefficient, load(family + slot));
                    }
                }
            }
        }
    }

private:
    struct Chunk {
        std::array<double, most_in_own_hour> coefficient = {};
        double linked_coefficient = 0;
        std::array<std::uint32_t, most_in_own_hour> row = {};  ///< Of its first column.
        std::uint32_t linked_row = 0;  ///< The family of the link, in the chunk's own slots.
        std::uint32_t linked_row_after = 0;
    };

    [[nodiscard]] Element own(std::size_t j, std::size_t k) const {
        const Chunk& at = chunks_[j / lanes];
        return {at.row[k] + j % lanes, at.coefficient[k]};
    }

    [[gnu::always_inline]] static void subtract(double* from, double factor, const Lanes& value) {
        if (factor != 0) {
            store(from, load(from) - factor * value);
        }
    }

    /// The chunks are shared out evenly, so that every bit of a pattern is put to use.
    [[nodiscard]] std::size_t block_of(std::size_t row) const {
        return row / lanes * word_bits / std::max(rows_ / lanes, word_bits);
    }

    void add_chunk(const Family& family, std::size_t slot) {
        const auto row_of = [&](const Entry& entry, std::size_t ahead) {
            return static_cast<std::uint32_t>(entry.row_family * slots_ + (slot + ahead) % slots_);
        };
        const std::size_t index = chunks_.size();
        const auto reach = [&](std::size_t row) {
            reach_[index / word_bits * word_bits + block_of(row)] |=
                static_cast<Word>(std::uint64_t{1} << (index % word_bits));
        };
        Chunk& chunk = chunks_.emplace_back();
        chunk.linked_row = row_of(family.entries[0], 0);
        chunk.linked_row_after = row_of(family.entries[0], lanes);
        chunk.row.fill(chunk.linked_row);
        std::size_t count = 0;
        for (const Entry& entry : family.entries) {
            reach(row_of(entry, 0));
            if (entry.next_hour) {
                chunk.linked_coefficient = entry.coefficient;
                chunk.linked_row = row_of(entry, 0);
                chunk.linked_row_after = row_of(entry, lanes);
                reach(chunk.linked_row_after);
            } else {
                chunk.coefficient.at(count) = entry.coefficient;
                chunk.row.at(count++) = row_of(entry, 0);
            }
        }
        is_wide_ |= count > 2;
    }

    std::size_t slots_;
    std::size_t rows_;
    std::size_t words_;
    std::vector<Word> reach_;  ///< [word * 64 + block]: the column chunks that the block meets.
    std::vector<Word> bit_of_;
    std::array<std::uint32_t, word_bits + 1> block_start_{};
    Aligned<Chunk> chunks_;
    bool is_wide_ = false;
};

}  // namespace smart_invest::detail
