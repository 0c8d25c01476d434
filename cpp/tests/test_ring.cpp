// The ring simplex against HiGHS and against itself, and its certificate.
#include <limits>

#include "harness.hpp"
#include "highs/highs_solver.hpp"
#include "model/hourly_model.hpp"
#include "ring/ring_simplex.hpp"
#include "ring/tableau.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

/// Steps both solvers from the same state each hour.
void check_against_highs(const Case& given, std::ptrdiff_t hours, Solver solver) {
    Stepper ring(given.system, {.solver = solver});
    Stepper highs(given.system, {.solver = Solver::highs});
    for (std::ptrdiff_t hour = 0; hour < hours; ++hour) {
        highs.restore(ring.state());
        const Dispatch& ours = step(ring, given, hour);
        const Dispatch& theirs = step(highs, given, hour);
        const double cost_scale = 3000 * given.inputs.load_mw.peak();
        CHECK(!ours.solved_by_highs && theirs.solved_by_highs);
        CHECK_NEAR(ring.plan().objective, highs.plan().objective, 1e-10 * cost_scale);
        CHECK_NEAR(ours.cost_usd, theirs.cost_usd, 1e-9 * cost_scale);
        CHECK_NEAR(ours.price_usd_per_mwh, theirs.price_usd_per_mwh, 1e-6);
    }
}

void check_against_highs(const Case& given, std::ptrdiff_t hours) {
    check_against_highs(given, hours, Solver::ring);
    check_against_highs(given, hours, Solver::sparse);
}

void check_bits_without_vector_instructions(decltype(detail::make_sparse_simplex)* make) {
    const Case given = Generator(30).make(200, 36, 40);
    Stepper stepper(given.system);
    detail::HourlyModel model(given.system);
    const detail::HourlyLp& lp = model.lp();
    const auto native = make(lp, {}, false);
    const auto portable = make(lp, {}, true);
    for (std::ptrdiff_t hour = 0; hour < 200; ++hour) {
        const Window window(given, hour);
        model.patch({&stepper.state(), stepper.theta(), window.load_mw, window.variable});
        CHECK(native->solve(true) && portable->solve(true));
        CHECK(native->price(0) == portable->price(0));
        for (std::size_t family = 0; family < lp.families.size(); ++family) {
            for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
                CHECK(native->value(family, lead) == portable->value(family, lead));
            }
        }
        stepper.step(window.load_mw, window.variable);
    }
}

}  // namespace

TEST(agrees_with_highs_at_every_horizon_and_scale) {
    unsigned seed = 0;
    for (const std::size_t horizon_h : {2U, 3U, 4U, 7U, 24U, 36U, 90U}) {
        for (const double scale_mw : {1e-3, 1e6}) {
            check_against_highs(Generator(++seed).make(100, horizon_h, 4, scale_mw), 100);
        }
    }
}

TEST(agrees_with_highs_when_it_leaps_over_many_bands) {
    check_against_highs(Generator(20).make(100, 8, 300), 100);
}

TEST(gives_the_same_bits_without_vector_instructions) {
    check_bits_without_vector_instructions(detail::make_explicit_simplex);
    check_bits_without_vector_instructions(detail::make_sparse_simplex);
}

TEST(a_solve_fails_once_it_is_stopped) {
    const Case given = Generator(31).make(50, 36, 4);
    detail::HourlyModel model(given.system);
    const Window window(given, 0);
    model.patch({&Stepper(given.system).state(), 1, window.load_mw, window.variable});
    for (const bool is_stopped : {false, true}) {
        const std::atomic<bool> stop = is_stopped;
        CHECK(detail::make_explicit_simplex(model.lp(), {.stop = &stop})->solve(true) !=
              is_stopped);
        CHECK(detail::make_sparse_simplex(model.lp(), {.stop = &stop})->solve(true) != is_stopped);
        CHECK(detail::HighsSolver(model.lp(), &stop).solve(true) != is_stopped);
    }
}

TEST(the_certificate_refuses_each_kind_of_wrong_answer) {
    // One hour: 50 MW of load, served by gas at 20 $/MWh and its tie term.
    const System system({flat_gas(100, 20)}, {.horizon_h = 1});
    detail::HourlyModel model(system);
    model.patch({&Stepper(system).state(), 1, std::array{50.0}, {}});
    const auto certified = [&](std::size_t segment, double value, double price) {
        detail::Tableau tableau(model.lp());
        tableau.basis.live[0] = 1;
        tableau.columns.open(0);
        tableau.columns.place(0, 2 * segment + 1);
        tableau.columns.patch(0);
        tableau.columns.value[0] = value;
        tableau.duals[0] = price;
        return tableau.certified(1e-9, 1e-9);
    };
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK(certified(1, 50, 20.001));
    CHECK(!certified(1, 50.000001, 20.001));  // The row fails.
    CHECK(!certified(1, 50, 20.001001));      // The price is not the segment's.
    CHECK(!certified(2, 50, 3000));           // The value is not in the segment.
    CHECK(!certified(1, nan, 20.001));
    CHECK(!certified(1, 50, nan));
}

TEST(a_column_of_one_entry_keeps_its_cost_and_sign) {
    // Beside 50 MW of load, a buyer takes up to 30 MW at 25 $/MWh from gas that costs 20.
    const System system({flat_gas(100, 20)}, {.horizon_h = 1});
    detail::HourlyModel model(system);
    model.patch({&Stepper(system).state(), 1, std::array{50.0}, {}});
    detail::HourlyLp lp = model.lp();
    lp.families.push_back({.entries = {{0, -1}},
                           .segments = {{-detail::infinity, -25, -25}, {detail::infinity}},
                           .lower = {0},
                           .upper = {30}});
    const std::array<std::unique_ptr<detail::LpSolver>, 3> solvers{
        detail::make_explicit_simplex(lp, {}), detail::make_sparse_simplex(lp, {}),
        std::make_unique<detail::HighsSolver>(lp)};
    for (const auto& solver : solvers) {
        CHECK(solver->solve(true));
        CHECK_NEAR(solver->value(1, 0), 30, 1e-9);
        CHECK_NEAR(solver->value(0, 0), 80, 1e-9);
    }
    CHECK(detail::fits_ring(lp));
    lp.families.back().entries.resize(5);
    CHECK(!detail::fits_ring(lp));
}

TEST(hours_past_the_pivot_limit_go_to_highs) {
    const Case given = Generator(40).make(120, 12, 4);
    const Totals ring = simulate(given.system, given.inputs).totals;
    CHECK(ring.highs_hours == 0);
    bool took_turns = false;
    for (std::size_t limit = 0; limit <= 80; limit += 10) {
        const Totals mixed = simulate(given.system, given.inputs, {.pivot_limit = limit}).totals;
        CHECK_NEAR(mixed.total_cost_usd, ring.total_cost_usd, 1e-9 * std::abs(ring.total_cost_usd));
        took_turns |= mixed.highs_hours > 0 && mixed.highs_hours < 120;
    }
    CHECK(took_turns);
}

TEST(a_large_lp_stays_with_the_ring_simplex) {
    // With twelve stores there are 9,672 rows: too many for an explicit inverse.
    std::vector<Technology> technologies{flat_gas(10, 20)};
    for (char name = 'a'; name < 'a' + 12; ++name) {
        technologies.push_back({std::string(1, name), Storage{}, {10}});
    }
    for (const Solver solver : {Solver::automatic, Solver::ring}) {
        Stepper stepper(System(technologies, {.horizon_h = 744}), {.solver = solver});
        const Dispatch& hour = stepper.step(std::vector(744, 5.0), {});
        CHECK(!hour.solved_by_highs);
        CHECK_NEAR(hour.cost_usd, 100, 1e-9);
    }
}

#ifndef SMART_INVEST_SANITIZE
TEST(the_hourly_loop_allocates_nothing) {
    const auto allocations_in = [](std::size_t hours) {
        const Case given = Generator(50).make(hours, 36, 30);
        const std::size_t before = harness::allocations();
        CHECK(simulate(given.system, given.inputs, {.split = Split::none}).totals.highs_hours == 0);
        return harness::allocations() - before;
    };
    CHECK(allocations_in(100) > 0 && allocations_in(2000) == allocations_in(100));
}
#endif
