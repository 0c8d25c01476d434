// The sparse LU, against the matrix itself.
#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "harness.hpp"
#include "ring/sparse_lu.hpp"

using namespace smart_invest::detail;

namespace {

using Matrix = std::vector<std::vector<Term>>;

bool factorise(SparseLu& lu, const Matrix& matrix) {
    std::vector<SparseLu::Column> columns;
    for (Index j = 0; j < matrix.size(); ++j) {
        columns.push_back({matrix[j], j});
    }
    return lu.factorise(columns);
}

/// One element of each column outweighs its others, in shuffled rows, so it is not singular.
Matrix random_matrix(std::mt19937& random, Index size, unsigned most_others) {
    std::vector<Index> rows(size);
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::shuffle(rows, random);
    Matrix matrix;
    for (const Index own : rows) {
        std::vector<Term>& column = matrix.emplace_back(1, Term{own, random() % 2 == 0 ? 1 : -1.5});
        for (auto left = random() % (most_others + 1); left > 0; --left) {
            const Index row = to_index(random() % size);
            if (std::ranges::find(column, row, &Term::index) == column.end()) {
                column.push_back({row, 0.9 / most_others});
            }
        }
    }
    return matrix;
}

void check_solves(SparseLu& lu, const Matrix& matrix, Index unit) {
    std::vector<double> product(matrix.size());
    lu.add(unit, 1);
    lu.solve(0, [&](Index column, double value) {
        for (const Term& term : column < matrix.size() ? matrix[column] : std::vector<Term>{}) {
            product[term.index] += value * term.value;
        }
    });
    std::vector<double> by_row(matrix.size());
    lu.add_transposed(unit, 1);
    lu.solve_transposed(0, [&](Index row, double value) { by_row[row] = value; });
    for (Index i = 0; i < matrix.size(); ++i) {
        double dot = 0;
        for (const Term& term : matrix[i]) {
            dot += by_row[term.index] * term.value;
        }
        CHECK_NEAR(product[i], i == unit ? 1 : 0, 1e-11);
        CHECK_NEAR(dot, i == unit ? 1 : 0, 1e-11);
    }
}

}  // namespace

TEST(the_sparse_lu_solves_with_any_size_of_nucleus) {
    std::mt19937 random(1);
    for (const Index size : {1U, 2U, 63U, 64U, 200U}) {
        // It is used again, with factors that grow and shrink.
        SparseLu lu(size, size);
        for (const unsigned most_others : {1U, 4U, 2U, 4U, 1U}) {
            const Matrix matrix = random_matrix(random, size, most_others);
            CHECK(factorise(lu, matrix));
            for (Index unit = 0; unit < size; unit += 7) {
                check_solves(lu, matrix, unit);
            }
        }
    }
}

TEST(the_sparse_lu_refuses_a_singular_matrix_and_recovers) {
    SparseLu lu(3, 3);
    const Matrix regular{{{0, 1}, {1, -1}}, {{1, 1}, {2, -1}}, {{2, 1}, {0, -0.5}}};
    for (const Matrix& singular : {
             Matrix{{{0, 1}}, {{0, 2}}, {{1, 1}, {2, 1}}},
             Matrix{{{0, 1}}, {{1, 1}}, {{0, 1}, {1, 1}}},
             Matrix{{{0, 1}, {1, -1}}, {{1, 1}, {2, -1}}, {{2, 1}, {0, -1}}},
             Matrix{{{0, 1}, {1, 1}, {2, 1}}, {{2, 1}}, {{2, 3}}},
         }) {
        CHECK(!factorise(lu, singular));
        CHECK(factorise(lu, regular));
        check_solves(lu, regular, 1);
    }
}
