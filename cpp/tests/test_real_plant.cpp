#include <array>
#include <cmath>
#include <vector>

#include "harness.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

Series wave(double mean, double swing, double period_h) {
    std::vector<double> values(120);
    for (std::size_t hour = 0; hour < values.size(); ++hour) {
        values[hour] = mean + swing * std::sin(6.283 * static_cast<double>(hour) / period_h);
    }
    return Series::persistence(values);
}

System online_coal() {
    const Slow coal{.units = {{1, 20}}, .notice_h = 1, .online = Online{0.5, 10}};
    return System({{"coal", coal, {100}}, flat_gas(100, 90)}, {.horizon_h = 3});
}

}  // namespace

TEST(the_ring_solves_real_plant_as_highs_does) {
    const System system(
        {{"wind", Variable{.trust = 0.8}, {90}},
         {"coal",
          Slow{.units = {{2, 21}, {1, 33}},
               .ramp_up = 0.3,
               .ramp_down = 0.2,
               .online = Online{0.4, 60},
               .follows = {.profile = true}},
          {70}},
         {"gas", Slow{.units = {{1, 47}}, .notice_h = 3, .online = Online{0.5, 25}}, {40}},
         {"imports", Fast{.units = {{1, 5}}, .min_output = 0.1, .follows = {.price = true}}, {30}},
         {"dam",
          Storage{.duration_h = 50,
                  .loss_per_h = 0.001,
                  .inflow = true,
                  .value_usd_per_mwh = 70,
                  .value_when_full_usd_per_mwh = -3},
          {600}},
         {"electrolysis", Demand{.value_usd_per_mwh = 26}, {25}}},
        {.start = Start::cyclic});
    const Inputs inputs{
        wave(100, 30, 24.7),
        {wave(0.5, 0.45, 41), wave(0.7, 0.3, 17), wave(30, 55, 13), wave(6, 5, 29)}};
    const Totals ring = simulate(system, inputs, {.solver = Solver::ring}).totals;
    const Totals highs = simulate(system, inputs, {.solver = Solver::highs}).totals;
    CHECK(ring.highs_hours == 0);
    CHECK(ring.technologies[1].start_cost_usd > 0 && ring.technologies[4].inflow_mwh > 0);
    CHECK(ring.technologies[5].generation_mwh < 0);
    CHECK_NEAR(ring.total_cost_usd, highs.total_cost_usd, 1e-8 * highs.total_cost_usd);
}

TEST(online_capacity_is_free_again_when_a_run_starts_over) {
    Stepper stepper(online_coal(), {.solver = Solver::ring});
    const State first = stepper.state();
    for (int hour = 0; hour < 3; ++hour) {
        stepper.step(std::array{40.0, 40.0, 40.0}, {});
    }
    stepper.restore(first);
    CHECK_NEAR(stepper.step(std::array{80.0, 80.0, 80.0}, {}).cost_usd, 80 * 20 + 80 * 10, 1e-6);
}
