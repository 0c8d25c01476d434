#include <atomic>
#include <thread>

#include "harness.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

Case backstop(std::size_t hours, double store_mwh, double duration_h) {
    Generator generator(7);
    return {System({{"wind", Variable{}, {.capacity = 220, .fixed_cost = 1e5}},
                    {"store", Storage{.duration_h = duration_h}, {store_mwh}},
                    flat_gas(1e4, 90)}),
            {Series::perfect(generator.walk(hours, 50, 100)),
             {Series::persistence(generator.walk(hours, 0, 1))}}};
}

double cost(const Case& given, const Options& options) {
    return simulate(given.system, given.inputs, options).totals.total_cost_usd;
}

}  // namespace

TEST(exact_equals_none) {
    const Case given = Generator(4).make(2200, 36, 5);
    const double none = cost(given, {.split = Split::none});
    CHECK_NEAR(cost(given, {.split = Split::exact}), none, 1e-11 * std::abs(none));
}

TEST(exact_equals_none_with_a_store_that_never_forgets) {
    const Case given = backstop(3000, 1e6, 1e4);
    const double none = cost(given, {.solver = Solver::ring, .split = Split::none});
    CHECK(cost(given, {.solver = Solver::ring, .split = Split::months}) > 1.0001 * none);
    CHECK_NEAR(cost(given, {.solver = Solver::ring, .split = Split::exact}), none,
               1e-11 * std::abs(none));
}

TEST(threads_give_the_same_bits) {
    const Case given = Generator(5).make(2200, 12, 5);
    const Options options{.hourly = true};
    Simulation simulation(given.system, given.inputs, options);
    std::vector<std::thread> threads;
    for (std::size_t part = simulation.parts(); part-- > 0;) {
        threads.emplace_back(&Simulation::run, &simulation, part);
    }
    std::ranges::for_each(threads, &std::thread::join);
    const Result parallel = simulation.finish();
    const Result serial = simulate(given.system, given.inputs, options);
    CHECK(simulation.parts() == 4);
    CHECK(parallel.totals.total_cost_usd == serial.totals.total_cost_usd);
    CHECK(parallel.hourly->output_mw == serial.hourly->output_mw);
}

TEST(greedy_equals_the_lp_hour_by_hour) {
    const Case given = backstop(1000, 400, 6);
    CHECK(is_greedy(given.system, given.inputs));
    const Result greedy = simulate(given.system, given.inputs, {.hourly = true});
    const Result lp =
        simulate(given.system, given.inputs, {.solver = Solver::ring, .hourly = true});
    CHECK(greedy.totals.pivots == 0 && lp.totals.pivots > 0);
    CHECK_NEAR(greedy.totals.total_cost_usd, lp.totals.total_cost_usd, 1e-4);
    for (const auto column : {&Hourly::output_mw, &Hourly::level_mwh, &Hourly::curtailed_mw,
                              &Hourly::price_usd_per_mwh}) {
        for (std::size_t i = 0; i < (*lp.hourly.*column).size(); ++i) {
            CHECK_NEAR((*greedy.hourly.*column)[i], (*lp.hourly.*column)[i], 1e-7);
        }
    }
}

TEST(evaluate_equals_simulate_at_each_point) {
    const Case given = backstop(500, 400, 6);
    // The second point has too little gas to be greedy.
    const std::vector<std::vector<double>> points{{100, 0, 1e4, 1}, {300, 50, 60, 1.1}};
    const std::vector<Totals> totals = evaluate(given.system, given.inputs, points);
    CHECK(totals[0].pivots == 0 && totals[1].pivots > 0);
    for (std::size_t i = 0; i < points.size(); ++i) {
        CHECK(totals[i].total_cost_usd == cost({given.system.at(points[i]), given.inputs}, {}));
    }
}

TEST(a_system_of_nothing_sheds_its_load) {
    const Totals totals = simulate(System({}), {Series::perfect({2, 0, 3})}).totals;
    CHECK(totals.unserved_mwh == 5 && totals.total_cost_usd == 15000);
}

TEST(a_run_stops_when_told_and_keeps_its_order) {
    const Case given = Generator(6).make(800, 6, 2);
    const std::atomic<bool> stop = true;
    CHECK_THROWS(Stopped, "stopped", cost(given, {.stop = &stop}));
    Simulation simulation(given.system, given.inputs);
    CHECK_THROWS(InputError, "out of turn", simulation.run(2));
    simulation.run(1);
    CHECK_THROWS(InputError, "out of turn", simulation.run(1));
    CHECK_THROWS(InputError, "out of turn", simulation.finish());
}

TEST(derivatives_are_those_of_nearby_runs) {
    const auto [system, inputs] = Generator(11).make(1500, 12, 4);
    const std::vector directions{system.direction("wind"), system.direction("battery"),
                                 system.direction("coal"), system.direction("theta")};
    const Gradient found = gradient(system, inputs, directions);
    for (std::size_t k = 0; k < directions.size(); ++k) {
        constexpr double step = 1e-6;
        std::vector point(system.point().begin(), system.point().end());
        for (std::size_t i = 0; i < point.size(); ++i) {
            point[i] += step * directions[k][i];
        }
        const double change_usd = simulate(system.at(point), inputs).totals.total_cost_usd -
                                  found.result.totals.total_cost_usd;
        CHECK(change_usd != 0);
        CHECK_NEAR(found.derivatives[k].total_cost_usd, change_usd / step,
                   1e-3 * std::abs(change_usd / step));
    }
}
