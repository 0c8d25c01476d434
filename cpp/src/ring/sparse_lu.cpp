#include "ring/sparse_lu.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <ranges>
#include <utility>

namespace smart_invest::detail {
namespace {

constexpr Index none = std::numeric_limits<Index>::max();
/// Marks the row of a column singleton in `step_of_row_`.
constexpr Index outside = none - 1;

/// A pivot of the nucleus is at least this share of the largest that its column offers.
constexpr double pivot_threshold = 0.1;
/// Elements this small are what rounding leaves of a cancellation.
constexpr double cancelled = 1e-14;

}  // namespace

SparseLu::SparseLu(std::size_t rows, std::size_t columns)
    : no_row_(to_index(rows)),
      no_column_(to_index(columns)),
      node_of_row_(rows + 1),
      node_of_column_(columns + 1),
      terms_(columns),
      counts_(rows),
      rows_left_(columns),
      queue_(rows + 1),
      first_link_(rows),
      step_of_row_(rows),
      work_(rows),
      steps_due_(round_up(columns, word_bits) / word_bits) {}

bool SparseLu::factorise(std::span<const Column> columns) {
    if (!take_unit_columns(columns)) {
        return false;
    }
    take_row_singletons();
    take_column_singletons();
    if (!factorise_nucleus()) {
        return false;
    }
    join_factors();
    return true;
}

/// These are about half of the columns, and need no search. False if two share a row.
bool SparseLu::take_unit_columns(std::span<const Column> columns) {
    std::ranges::fill(counts_, Count{0, 0});
    std::ranges::fill(step_of_row_, none);
    unit_columns_.clear();
    open_.clear();
    for (const auto& [terms, column] : columns) {
        if (terms.size() == 1) {
            const auto [row, pivot] = terms[0];
            if (std::exchange(step_of_row_[row], outside) == outside) {
                return false;
            }
            counts_[row].columns += 2;  // So that it never seems to be a singleton.
            unit_columns_.push_back({row, column, 1 / pivot});
            continue;
        }
        terms_[column] = terms;
        rows_left_[column] = to_index(terms.size());
        open_.push_back(column);
        for (const Term& term : terms) {
            ++counts_[term.index].columns;
            counts_[term.index].combined ^= column;
        }
    }
    return true;
}

void SparseLu::take_row_singletons() {
    std::size_t queued = 0;
    const auto queue_if_singleton = [&](Index row) {
        queue_[queued] = row;
        queued += counts_[row].columns == 1 ? 1U : 0U;
    };
    for (Index row = 0; row < no_row_; ++row) {
        queue_if_singleton(row);
    }
    nodes_.clear();
    for (std::size_t next = 0; next < queued; ++next) {
        const Index row = queue_[next];
        if (counts_[row].columns == 0) {
            continue;  // The matrix is singular, as the nucleus will show.
        }
        const Index column = counts_[row].combined;
        double pivot = 0;
        for (const Term& term : terms_[column]) {
            pivot += term.value * static_cast<double>(term.index == row);
            --counts_[term.index].columns;
            counts_[term.index].combined ^= column;
            queue_if_singleton(term.index);
        }
        rows_left_[column] = 0;
        nodes_.push_back({row, column, 1 / pivot});
    }
    std::erase_if(open_, [&](Index column) { return rows_left_[column] == 0; });
}

void SparseLu::take_column_singletons() {
    std::ranges::fill(first_link_, none);
    links_.clear();
    std::size_t queued = 0;
    const auto queue_if_singleton = [&](Index column) {
        queue_[queued] = column;
        queued += rows_left_[column] == 1 ? 1U : 0U;
    };
    const auto is_open = [&](const Term& term) { return step_of_row_[term.index] == none; };
    for (const Index column : open_) {
        rows_left_[column] = 0;
        for (const Term& term : terms_[column] | std::views::filter(is_open)) {
            ++rows_left_[column];
            links_.push_back({column, first_link_[term.index]});
            first_link_[term.index] = to_index(links_.size() - 1);
        }
        queue_if_singleton(column);
    }
    column_singletons_.clear();
    for (std::size_t next = 0; next < queued; ++next) {
        const Index column = queue_[next];
        if (rows_left_[column] == 0) {
            continue;
        }
        const auto [row, pivot] = *std::ranges::find_if(terms_[column], is_open);
        step_of_row_[row] = outside;
        column_singletons_.push_back({row, column, 1 / pivot});
        for (Index at = first_link_[row]; at != none; at = links_[at].next) {
            --rows_left_[links_[at].column];
            queue_if_singleton(links_[at].column);
        }
    }
}

/// Left-looking elimination, the shortest columns first.
bool SparseLu::factorise_nucleus() {
    steps_.clear();
    lower_.clear();
    upper_.clear();
    const std::size_t size = open_.size() - column_singletons_.size();
    for (Index length = 2; steps_.size() < size; ++length) {
        bool has_longer = false;
        for (const Index column : open_) {
            has_longer |= rows_left_[column] > length;
            if (rows_left_[column] == length && !eliminate(column)) {
                return false;
            }
        }
        if (!has_longer) {
            break;
        }
    }
    return steps_.size() == size;
}

bool SparseLu::eliminate(Index column) {
    subtract_earlier_steps(terms_[column]);
    double largest = 0;
    for (const Index row : reached_) {
        largest = std::max(largest, std::abs(work_[row]));
    }
    // Of the pivots that are large enough, take the one whose row has the fewest columns to come.
    Index best = none;
    for (const Index row : reached_) {
        if (std::abs(work_[row]) >= pivot_threshold * largest &&
            (best == none || counts_[row].columns < counts_[best].columns)) {
            best = row;
        }
    }
    const bool has_pivot = largest > cancelled;
    const double per_pivot = has_pivot ? 1 / std::exchange(work_[best], 0) : 0;
    for (const Index row : reached_) {
        if (const double value = std::exchange(work_[row], 0); std::abs(value) > cancelled) {
            lower_.add(row, value * per_pivot);
            counts_[row].columns += counts_[best].columns;
        }
    }
    lower_.close();
    if (has_pivot) {
        step_of_row_[best] = to_index(steps_.size());
        steps_.push_back({best, column, per_pivot});
    }
    return has_pivot;
}

/// Takes a column through L so far. What falls on rows that have a pivot is its column of U. The
/// rest is left in `work_`, at the rows of `reached_`, which may repeat.
void SparseLu::subtract_earlier_steps(std::span<const Term> terms) {
    const auto add_to_row = [&](Index row, double value) {
        const Index step = step_of_row_[row];
        if (step == outside) {
            upper_.add(row, value);
            return;
        }
        work_[row] += value;
        if (step == none) {
            reached_.push_back(row);
        } else {
            steps_due_[step / word_bits] |= std::uint64_t{1} << (step % word_bits);
        }
    };
    reached_.clear();
    for (const auto& [row, value] : terms) {
        --counts_[row].columns;
        add_to_row(row, value);
    }
    for (std::size_t word = 0; word * word_bits < steps_.size(); ++word) {
        while (const std::uint64_t due = steps_due_[word]) {
            steps_due_[word] = due & (due - 1);
            const std::size_t step =
                word * word_bits + static_cast<std::size_t>(std::countr_zero(due));
            const double value = std::exchange(work_[steps_[step].row], 0);
            if (std::abs(value) > cancelled) {
                upper_.add(steps_[step].row, value);
                for (const Term& term : lower_[step]) {
                    add_to_row(term.index, -value * term.value);
                }
            }
        }
    }
    upper_.close();
}

void SparseLu::number_nodes() {
    for (const Node& step : steps_) {
        nodes_.push_back({step.row, no_column_, 0});
    }
    for (const Node& step : std::views::reverse(steps_)) {
        nodes_.push_back({no_row_, step.column, step.per_pivot});
    }
    nodes_.insert(nodes_.end(), column_singletons_.rbegin(), column_singletons_.rend());
    nodes_.insert(nodes_.end(), unit_columns_.begin(), unit_columns_.end());
    // The last node takes what is added to rows that the matrix does not use.
    std::ranges::fill(node_of_row_, to_index(nodes_.size()));
    nodes_.push_back({no_row_, no_column_, 0});
    for (Index node = 0; node < nodes_.size(); ++node) {
        node_of_row_[nodes_[node].row] = node;
        node_of_column_[nodes_[node].column] = node;
    }
}

void SparseLu::join_factors() {
    number_nodes();
    const std::size_t before_units = nodes_.size() - 1 - unit_columns_.size();
    forward_.reset(nodes_.size(), before_units);
    backward_.reset(nodes_.size(), nodes_.size());
    elements_ = 0;
    // The transpose is lower triangular too, when numbered from the other end.
    const auto set = [&, last = to_index(nodes_.size() - 1)](Index row, Index column,
                                                             double value) {
        forward_.set(row, column, value);
        backward_.set(last - column, last - row, value);
        ++elements_;
    };
    for (Index node = 0; node < before_units; ++node) {
        const auto [row, column, per_pivot] = nodes_[node];
        if (row == no_row_ || column == no_column_) {
            continue;
        }
        for (const Term& term : terms_[column]) {
            if (term.index != row) {
                set(node_of_row_[term.index], node, term.value * per_pivot);
            }
        }
    }
    const auto node_in_upper = [&](Index row) {
        const Index step = step_of_row_[row];
        return step == outside ? node_of_row_[row] : node_of_column_[steps_[step].column];
    };
    for (std::size_t step = 0; step < steps_.size(); ++step) {
        const Index in_lower = node_of_row_[steps_[step].row];
        const Index in_upper = node_of_column_[steps_[step].column];
        for (const auto& [row, value] : lower_[step]) {
            set(node_of_row_[row], in_lower, value);
        }
        set(in_upper, in_lower, -1);
        for (const auto& [row, value] : upper_[step]) {
            set(node_in_upper(row), in_upper, value * steps_[step].per_pivot);
        }
    }
}

}  // namespace smart_invest::detail
