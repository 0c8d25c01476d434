#include "ring/factored_inverse.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace smart_invest::detail {
namespace {

/// In a row or column of the inverse, this is what rounding leaves of a cancellation.
constexpr double rounding = 1e-13;
constexpr double least_weight = 1e-4;
/// Each exchange is charged the size of the eta file, and a new factorisation pays once that sums
/// to this many times the size of the factors. Times were flat from 12 to 35.
constexpr std::size_t work_per_element = 30;

}  // namespace

FactoredInverse::FactoredInverse(const RingMatrix& matrix, std::size_t positions)
    : matrix_(&matrix),
      column_chunks_of_(matrix.rows() / lanes),
      basic_columns_(positions + 1),
      lu_(matrix.rows(), positions),
      etas_(positions),
      weight_(positions),
      by_position_(positions + 1),
      nonzeros_(positions + 1),
      row_(matrix.rows()),
      row_chunks_(matrix.rows() / lanes),
      column_chunks_(matrix.columns() / lanes) {
    for (std::size_t j = 0; j < matrix.columns(); ++j) {
        matrix.for_each_element(j, [&](const RingMatrix::Element& element) {
            matrix_columns_.add(element.row, element.coefficient);
            std::vector<Index>& chunks = column_chunks_of_[element.row / lanes];
            if (chunks.empty() || chunks.back() != j / lanes) {
                chunks.push_back(to_index(j / lanes));
            }
        });
        matrix_columns_.close();
    }
}

bool FactoredInverse::factorise(const Basis& basis) {
    // In the matrix's order, columns of one length come together, and the branches are foreseen.
    std::size_t count = 0;
    for (std::size_t j = 0; j < matrix_->columns(); ++j) {
        basic_columns_[count].index = to_index(j);
        count += basis.has(j) ? 1U : 0U;
    }
    const auto columns = std::span(basic_columns_).first(count);
    for (SparseLu::Column& column : columns) {
        const std::span<const Term> terms = matrix_columns_[column.index];
        const bool leaves_horizon = basis.live[terms.back().index] == 0;
        column = {terms.first(terms.size() - (leaves_horizon ? 1 : 0)),
                  to_index(basis.position_of[column.index])};
    }
    is_stale_ = !lu_.factorise(columns);
    etas_.clear();
    row_position_ = Basis::nonbasic;
    listed_.resize(2 * weight_.size() + 2);
    work_ = 0;
    most_work_ = work_per_element * (weight_.size() + lu_.elements());
    return !is_stale_;
}

FactoredInverse::Row FactoredInverse::row(std::size_t position) {
    compute_row(position);
    column_chunks_.clear();
    for (const Index chunk : row_chunks_.all()) {
        for (const Index met : column_chunks_of_[chunk]) {
            column_chunks_.insert(met);
        }
    }
    return {row_.data(), row_chunks_.all(), column_chunks_.all()};
}

/// It also makes that row's weight exact.
void FactoredInverse::compute_row(std::size_t position) {
    for (const Index chunk : row_chunks_.all()) {
        store(&row_[chunk * lanes], Lanes{});
    }
    row_chunks_.clear();
    row_terms_.clear();
    etas_.apply_transposed(rounding, std::array{Nonzero{position, 1}},
                           [&](std::size_t at, double value) { lu_.add_transposed(at, value); });
    double weight = 0;
    lu_.solve_transposed(rounding, [&](Index row, double value) {
        row_[row] = value;
        weight += value * value;
        row_terms_.push_back({row, value});
        row_chunks_.insert(static_cast<Index>(row / lanes));
    });
    weight_[position] = std::max(weight, least_weight);
    row_position_ = position;
}

void FactoredInverse::add_rows_to(double* by_row, std::span<const Nonzero> factors) {
    etas_.apply_transposed(0, factors,
                           [&](std::size_t at, double value) { lu_.add_transposed(at, value); });
    lu_.solve_transposed(0, [&](Index row, double value) { by_row[row] += value; });
}

std::span<const Nonzero> FactoredInverse::times_column(std::size_t j) {
    add_column(j, 1);
    return gather(rounding);
}

std::span<const Nonzero> FactoredInverse::times_sum(std::span<const Multiple> columns) {
    double largest = 0;
    for (const auto& [j, factor] : columns) {
        add_column(j, factor);
        largest = std::max(largest, std::abs(factor));
    }
    return gather(rounding * largest);
}

std::span<const Nonzero> FactoredInverse::times(const double* by_row, Word /*pattern*/) {
    for (std::size_t row = 0; row < matrix_->rows(); ++row) {
        if (by_row[row] != 0) {
            lu_.add(row, by_row[row]);
        }
    }
    return gather(0);
}

void FactoredInverse::add_column(std::size_t j, double factor) {
    for (const auto& [row, value] : matrix_columns_[j]) {
        lu_.add(row, factor * value);
    }
}

/// Solves for what was added to the LU, into `by_position_`. The positions that it filled may
/// repeat, and the caller must clear them.
std::span<const Index> FactoredInverse::solve(double negligible) {
    Index* end = listed_.data();
    lu_.solve(negligible, [&](Index position, double value) {
        by_position_[position] = value;
        *end++ = position;
    });
    return {listed_.data(), etas_.apply(negligible, by_position_.data(), end)};
}

std::span<const Nonzero> FactoredInverse::gather(double negligible) {
    Nonzero* end = nonzeros_.data();
    for (const Index position : solve(negligible)) {
        *end = {position, std::exchange(by_position_[position], 0)};
        end += std::abs(end->value) > negligible ? 1 : 0;
    }
    return {nonzeros_.data(), end};
}

void FactoredInverse::exchange(const Nonzero& pivot, std::span<const Nonzero> column) {
    update_weights(pivot, column);
    etas_.add(pivot, column);
    listed_.resize(listed_.size() + column.size());
    row_position_ = Basis::nonbasic;
    work_ += etas_.elements() + etas_.size();
}

/// Forrest and Goldfarb's update: each row of the inverse loses a multiple of the pivot's row.
void FactoredInverse::update_weights(const Nonzero& pivot, std::span<const Nonzero> column) {
    if (row_position_ != pivot.position) {
        compute_row(pivot.position);
    }
    for (const auto& [row, value] : row_terms_) {
        lu_.add(row, value);
    }
    const std::span<const Index> filled = solve(rounding);
    const double per_pivot = 1 / pivot.value;
    const double pivot_weight = weight_[pivot.position];
    for (const auto& [position, value] : column) {
        const double ratio = value * per_pivot;
        const double change = ratio * (ratio * pivot_weight - 2 * by_position_[position]);
        weight_[position] = std::max(weight_[position] + change, least_weight);
    }
    weight_[pivot.position] = std::max(pivot_weight * per_pivot * per_pivot, least_weight);
    for (const Index position : filled) {
        by_position_[position] = 0;
    }
}

}  // namespace smart_invest::detail
