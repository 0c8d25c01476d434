#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "ring/basis.hpp"
#include "ring/eta_file.hpp"
#include "ring/lanes.hpp"
#include "ring/matrix.hpp"
#include "ring/sparse_lu.hpp"

namespace smart_invest::detail {

/// The basis inverse as a sparse LU and the exchanges since. Its members are ExplicitInverse's.
///
/// Time and memory go with the elements of the factors, which are about as many as the rows.
class FactoredInverse {
public:
    struct Row {
        template <typename Visit>
        void for_each_row_chunk(Visit visit) const {
            for (const Index chunk : row_chunks) {
                visit(std::size_t{chunk} * lanes);
            }
        }
        template <typename Visit>
        void for_each_column_chunk(Visit visit) const {
            for (const Index chunk : column_chunks) {
                visit(std::size_t{chunk} * lanes);
            }
        }

        const double* entries;
        std::span<const Index> row_chunks;
        std::span<const Index> column_chunks;
    };

    /// `matrix` must outlive it.
    FactoredInverse(const RingMatrix& matrix, std::size_t positions);

    [[nodiscard]] bool refresh(const Basis& basis) {
        return (!is_stale_ && work_ < most_work_) || factorise(basis);
    }

    Row row(std::size_t position);
    [[nodiscard]] double weight(std::size_t position) const { return weight_[position]; }

    std::span<const Nonzero> times_column(std::size_t j);

    template <typename Visit>
    void times_columns(std::span<const Multiple> columns, Visit visit) {
        if (!columns.empty()) {
            visit(times_sum(columns), 1);
        }
    }

    std::span<const Nonzero> times(const double* by_row, Word /*pattern*/);
    void add_rows_to(double* by_row, std::span<const Nonzero> factors);
    void exchange(const Nonzero& pivot, std::span<const Nonzero> column);

    /// For a basis that has nothing to do with the last.
    void forget() {
        is_stale_ = true;
        std::ranges::fill(weight_, 1);
    }

    // The factors cannot follow these three. The weights do, nearly.

    void set_unit(std::size_t position, std::size_t /*matrix_row*/) {
        is_stale_ = true;
        weight_[position] = 1;
    }
    void subtract_row(std::size_t position, double factor, std::size_t source) {
        weight_[position] += factor * factor * weight_[source];
    }
    void drop_rows(const Basis& /*basis*/, std::span<const std::size_t> /*linked*/) {
        is_stale_ = true;
    }

private:
    /// Whole numbers below some limit, each listed once.
    class IndexSet {
    public:
        explicit IndexSet(std::size_t limit) : has_(limit), listed_(limit + 1) {}

        void insert(Index index) {
            listed_[size_] = index;
            size_ += 1 - has_[index];
            has_[index] = 1;
        }
        void clear() {
            for (const Index index : all()) {
                has_[index] = 0;
            }
            size_ = 0;
        }
        [[nodiscard]] std::span<const Index> all() const { return {listed_.data(), size_}; }

    private:
        std::vector<Index> has_;
        std::vector<Index> listed_;
        std::size_t size_ = 0;
    };

    [[nodiscard]] bool factorise(const Basis& basis);
    void add_column(std::size_t j, double factor);
    std::span<const Nonzero> times_sum(std::span<const Multiple> columns);
    std::span<const Index> solve(double negligible);
    std::span<const Nonzero> gather(double negligible);
    void compute_row(std::size_t position);
    void update_weights(const Nonzero& pivot, std::span<const Nonzero> column);

    const RingMatrix* matrix_;
    SparseVectors matrix_columns_;  ///< Any element in the next slot comes last.
    std::vector<std::vector<Index>> column_chunks_of_;  ///< By chunk of rows, those that it meets.
    std::vector<SparseLu::Column> basic_columns_;
    SparseLu lu_;
    EtaFile etas_;
    std::vector<double> weight_;
    bool is_stale_ = true;
    /// What the etas have cost the solves, and at how much it pays to factorise again.
    std::size_t work_ = 0;
    std::size_t most_work_ = 0;

    // The last product.
    std::vector<double> by_position_;
    std::vector<Index> listed_;
    std::vector<Nonzero> nonzeros_;

    // The last row.
    std::size_t row_position_ = Basis::nonbasic;
    Aligned<double> row_;
    std::vector<Term> row_terms_;
    IndexSet row_chunks_;
    IndexSet column_chunks_;
};

}  // namespace smart_invest::detail
