#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "ring/triangle.hpp"

namespace smart_invest::detail {

/// The LU factors of a square matrix that is very sparse, and triangular but for a small nucleus.
///
/// Both factors are joined in one triangular system, whose unknowns are called nodes. In order they
/// are: the row singletons, the nucleus on its way through L, the nucleus on its way back through
/// U, and the column singletons. So a solve passes each singleton once.
class SparseLu {
public:
    struct Column {
        std::span<const Term> terms;
        Index index = 0;
    };

    /// The matrix may use any `columns` of the `rows`.
    SparseLu(std::size_t rows, std::size_t columns);

    /// False if the matrix is singular. Nothing may then be solved.
    [[nodiscard]] bool factorise(std::span<const Column> columns);

    /// Adds to the right-hand side of solve(). A row that the matrix does not use is ignored.
    void add(std::size_t row, double value) { forward_.add(node_of_row_[row], value); }

    /// Calls `visit` with a column and its value, for all that are not negligible. It may also be
    /// called with the number of columns, and 0.
    template <typename Visit>
    void solve(double negligible, Visit visit) {
        forward_.solve(negligible, [&](std::size_t node, double value) {
            visit(nodes_[node].column, value * nodes_[node].per_pivot);
        });
    }

    /// The same for the transpose, with rows in place of columns.
    void add_transposed(std::size_t column, double value) {
        const Index node = node_of_column_[column];
        backward_.add(nodes_.size() - 1 - node, value * nodes_[node].per_pivot);
    }

    template <typename Visit>
    void solve_transposed(double negligible, Visit visit) {
        backward_.solve(negligible, [&](std::size_t from_end, double value) {
            if (const Index row = nodes_[nodes_.size() - 1 - from_end].row; row != no_row_) {
                visit(row, value);
            }
        });
    }

    [[nodiscard]] std::size_t elements() const { return elements_; }

private:
    /// In the nucleus, a node of L has no column, and one of U has no row.
    struct Node {
        Index row;
        Index column;
        double per_pivot;
    };

    [[nodiscard]] bool take_unit_columns(std::span<const Column> columns);
    void take_row_singletons();
    void take_column_singletons();
    [[nodiscard]] bool factorise_nucleus();
    [[nodiscard]] bool eliminate(Index column);
    void subtract_earlier_steps(std::span<const Term> terms);
    void number_nodes();
    void join_factors();

    Index no_row_;
    Index no_column_;
    std::vector<Node> nodes_;
    std::vector<Index> node_of_row_;
    std::vector<Index> node_of_column_;
    std::size_t elements_ = 0;
    Triangle forward_;
    Triangle backward_;

    // Working space of factorise().

    /// Of a row: how many columns that have yet to be pivoted on it has, and the XOR of them.
    struct Count {
        Index columns;
        Index combined;
    };
    struct Link {
        Index column;
        Index next;
    };
    std::vector<std::span<const Term>> terms_;  ///< By column.
    std::vector<Index> open_;  ///< Columns that had no pivot when the last stage ended.
    std::vector<Count> counts_;
    std::vector<Index> rows_left_;  ///< By column, those that have no pivot; 0 once it has one.
    std::vector<Index> queue_;
    std::vector<Index> first_link_;  ///< By row, a list of the columns that are no row singletons.
    std::vector<Link> links_;
    std::vector<Node> unit_columns_;
    std::vector<Node> column_singletons_;
    std::vector<Node> steps_;  ///< The pivots of the nucleus.
    std::vector<Index> step_of_row_;
    SparseVectors lower_;  ///< By step, with rows as indices.
    SparseVectors upper_;
    std::vector<double> work_;  ///< By row.
    std::vector<Index> reached_;
    std::vector<std::uint64_t> steps_due_;
};

}  // namespace smart_invest::detail
