#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "ring/lanes.hpp"

namespace smart_invest::detail {

/// Half the width of std::size_t, so that more of the factors stay in the cache.
using Index = std::uint32_t;

constexpr Index to_index(std::size_t index) { return static_cast<Index>(index); }

/// An element of a sparse vector.
struct Term {
    Index index;
    double value;
};

/// Sparse vectors, one after another.
class SparseVectors {
public:
    [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
    [[nodiscard]] std::size_t terms() const { return terms_.size(); }
    [[nodiscard]] std::span<const Term> operator[](std::size_t i) const {
        return {terms_.data() + starts_[i], terms_.data() + starts_[i + 1]};
    }

    void clear() {
        starts_.resize(1);
        terms_.clear();
    }
    void add(std::size_t index, double value) { terms_.push_back({to_index(index), value}); }
    /// Makes a vector of the terms that were added since the last.
    void close() { starts_.push_back(to_index(terms_.size())); }

private:
    std::vector<Index> starts_{0};
    std::vector<Term> terms_;
};

/// A sparse lower triangular matrix with 1 on its diagonal, and a right-hand side for it.
///
/// A bitmap marks what may not be 0, so a solve takes time in proportion to what it reaches.
class Triangle {
public:
    /// Makes it the identity. Only the first `with_elements` columns may then be given any.
    void reset(std::size_t size, std::size_t with_elements) {
        words_with_elements_ = round_up(with_elements, word_bits) / word_bits;
        words_ = round_up(size, word_bits) / word_bits;
        marks_.assign(words_ + 1, 0);
        values_.assign(marks_.size() * word_bits, 0);
        columns_.resize(words_with_elements_ * word_bits);
        for (std::size_t i = 0; i < columns_.size(); ++i) {
            const Index padding = to_index(words_ * word_bits + i % word_bits);
            columns_[i] = {.rows = {padding, padding}};
        }
        further_.resize(1);
    }

    /// Sets an element below the diagonal.
    void set(Index row, Index column, double value) {
        Column& own = columns_[column];
        if (own.count < 2) {
            own.rows[own.count] = row;
            own.values[own.count++] = value;
        } else {
            further_.push_back({value, row, own.further});
            own.further = to_index(further_.size() - 1);
        }
    }

    /// Adds to the right-hand side.
    void add(std::size_t row, double value) {
        values_[row] += value;
        marks_[row / word_bits] |= std::uint64_t{1} << (row % word_bits);
    }

    /// Calls `visit` with the index and value of each unknown that is not `negligible`, and
    /// leaves the right-hand side at 0.
    template <typename Visit>
    void solve(double negligible, Visit visit) {
        std::size_t word = 0;
        for (; word < words_with_elements_; ++word) {
            while (const std::uint64_t marks = marks_[word]) {
                marks_[word] = marks & (marks - 1);
                const std::size_t i =
                    word * word_bits + static_cast<std::size_t>(std::countr_zero(marks));
                const double value = std::exchange(values_[i], 0);
                if (std::abs(value) > negligible) {
                    subtract_column(i, value);
                    visit(i, value);
                }
            }
        }
        for (; word < words_; ++word) {
            for_each_bit(static_cast<Word>(std::exchange(marks_[word], 0)), [&](std::size_t bit) {
                const std::size_t i = word * word_bits + bit;
                visit(i, std::exchange(values_[i], 0));
            });
        }
    }

private:
    /// Most have up to two elements. They are padded, since a branch on that would be a coin toss.
    struct Column {
        std::array<double, 2> values = {};
        std::array<Index, 2> rows = {};
        Index count = 0;
        Index further = 0;  ///< The first of a list, which ends at 0.
    };
    struct Further {
        double value;
        Index row;
        Index next;
    };

    void subtract_column(std::size_t i, double factor) {
        const Column& column = columns_[i];
        add(column.rows[0], -factor * column.values[0]);
        add(column.rows[1], -factor * column.values[1]);
        for (Index at = column.further; at != 0; at = further_[at].next) {
            add(further_[at].row, -factor * further_[at].value);
        }
    }

    std::size_t words_ = 0;
    std::size_t words_with_elements_ = 0;
    Aligned<Column> columns_;
    std::vector<Further> further_;
    // After `words_`, each has a word's worth for the padding.
    std::vector<double> values_;
    std::vector<std::uint64_t> marks_;
};

}  // namespace smart_invest::detail
