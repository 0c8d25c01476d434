#include <array>
#include <filesystem>
#include <limits>

#include "harness.hpp"
#include "systems.hpp"

using namespace systems;

TEST(an_hour_worked_by_hand) {
    // 100 MW of wind meets 40 of load. The store can gain 10 MWh, which takes 12.5 MW. Next hour
    // there is no wind, and it gives back 9 MW.
    const System system(
        {{"wind", Variable{}, {100}}, {"store", Storage{2, 0.8, 0.9}, {20}}, flat_gas(25, 50)},
        {.horizon_h = 2});
    for (const Solver solver : {Solver::ring, Solver::highs}) {
        Stepper stepper(system, {.solver = solver});
        const Dispatch& windy = stepper.step(std::array{40.0, 40.0}, std::array{1.0, 0.0});
        CHECK_NEAR(windy.technologies[0].curtailed_mw, 47.5, 1e-9);
        CHECK_NEAR(windy.technologies[1].output_mw, -12.5, 1e-9);
        CHECK_NEAR(windy.price_usd_per_mwh, 0, 1e-9);
        CHECK_NEAR(stepper.plan().unserved_mw[1], 6, 1e-9);

        const Dispatch& calm = stepper.step(std::array{40.0, 40.0}, std::array{0.0, 1.0});
        CHECK_NEAR(calm.cost_usd, 25 * 50 + 6 * 3000, 1e-6);
        CHECK_NEAR(calm.technologies[2].emissions_t.co2, 12.5, 1e-9);
        CHECK_NEAR(calm.price_usd_per_mwh, 3000, 1e-9);
    }
}

TEST(the_price_at_a_breakpoint_is_that_of_less_load) {
    const System system({{"fleet", Fast{.units = {{50, 10}, {50, 30}}}, {100}}}, {.horizon_h = 1});
    for (const Solver solver : {Solver::ring, Solver::highs}) {
        Stepper stepper(system, {.solver = solver});
        CHECK(stepper.step(std::array{20.0}, {}).price_usd_per_mwh == 10);
        CHECK(stepper.step(std::array{50.0}, {}).price_usd_per_mwh == 10);
        CHECK(stepper.step(std::array{51.0}, {}).price_usd_per_mwh == 30);
    }
}

TEST(a_commitment_that_just_meets_the_load_is_not_priced_as_lost_load) {
    const System system({{"coal", Slow{.units = {{1, 20}}, .notice_h = 1}, {1000}}},
                        {.horizon_h = 2});
    for (const Solver solver : {Solver::ring, Solver::highs}) {
        Stepper stepper(system, {.solver = solver});
        stepper.step(std::array{100.0, 100.0}, {});
        CHECK(stepper.step(std::array{100.0, 100.0}, {}).price_usd_per_mwh == 20);
        CHECK(stepper.step(std::array{101.0, 100.0}, {}).price_usd_per_mwh == 3000);
    }
}

TEST(a_cyclic_start_is_a_warm_up_longer_by_the_span) {
    const Case given = Generator(4).make(1500, 6, 3);
    const std::vector technologies(given.system.technologies().begin(),
                                   given.system.technologies().end());
    const auto cost_usd = [&](const Operation& operation, Split split) {
        return simulate(System(technologies, operation), given.inputs, {.split = split})
            .totals.total_cost_usd;
    };
    const double expected = cost_usd({.horizon_h = 6, .warmup_h = 1500}, Split::none);
    CHECK(expected != cost_usd({.horizon_h = 6, .warmup_h = 0}, Split::none));
    for (const Split split : {Split::none, Split::exact, Split::months}) {
        CHECK_NEAR(cost_usd({.horizon_h = 6, .warmup_h = 0, .start = Start::cyclic}, split),
                   expected, 1e-10 * expected);
    }
}

TEST(stepping_with_a_restore_midway_equals_simulate) {
    const Case given = Generator(1).make(300, 36, 5);
    Stepper stepper(given.system);
    double cost_usd = 0;
    for (std::ptrdiff_t hour = -24; hour < 300; ++hour) {
        if (hour == 150) {
            const State saved = stepper.state();
            stepper = Stepper(given.system);
            stepper.restore(saved);
        }
        const double usd = step(stepper, given, hour).cost_usd;
        cost_usd += hour >= 0 ? usd : 0;
    }
    CHECK_NEAR(cost_usd, simulate(given.system, given.inputs).totals.operating_cost_usd,
               1e-11 * std::abs(cost_usd));
}

TEST(going_back_to_an_old_state_repeats_the_hour) {
    const Case given = Generator(2).make(100, 36, 5);
    Stepper stepper(given.system);
    step(stepper, given, 0);
    const State saved = stepper.state();
    const double cost_usd = step(stepper, given, 1).cost_usd;
    stepper.set_theta(2);
    for (std::ptrdiff_t hour = 2; hour < 50; ++hour) {
        step(stepper, given, hour);
    }
    stepper.set_theta(given.system.operation().theta);
    stepper.restore(saved);
    CHECK_NEAR(step(stepper, given, 1).cost_usd, cost_usd, 1e-7);
}

TEST(bad_steps_and_states_are_refused_and_change_nothing) {
    const Case given = Generator(3).make(50, 6, 2);
    Stepper stepper(given.system);
    CHECK_THROWS(InputError, "take a step", stepper.plan());
    step(stepper, given, 0);
    const State before = stepper.state();

    Window window(given, 1);
    CHECK_THROWS(InputError, "length of variable", stepper.step(window.load_mw, window.load_mw));
    window.load_mw[3] = std::numeric_limits<double>::quiet_NaN();
    CHECK_THROWS(InputError, "load_mw[3] is nan", stepper.step(window.load_mw, window.variable));
    CHECK_THROWS(InputError, "theta", stepper.set_theta(-1));
    CHECK_THROWS(InputError, "length of state", stepper.restore({}));
    State overfull = before;
    overfull.level_mwh[2] = 1e9;
    CHECK_THROWS(InputError, "level_mwh of battery", stepper.restore(overfull));
    State stranded = before;
    stranded.output_mw[3] = stranded.committed_mw[3][0] = given.system.available(3);
    stranded.committed_mw[3][1] = 0;
    CHECK_THROWS(InputError, "cannot come down", stepper.restore(stranded));
    CHECK_THROWS(InputError, ".mps", stepper.write_mps("hour.txt"));
    CHECK_THROWS(InputError, "cannot be written", stepper.write_mps("no/such/folder/hour.mps"));
    CHECK(stepper.state() == before);
}
