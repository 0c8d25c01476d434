// A synthetic island for a year: simulated, evaluated at other sizes, and stepped through a day.
// island.py builds the same system in Python.
#include <cmath>
#include <cstdio>
#include <numbers>
#include <smart_invest/smart_invest.hpp>
#include <vector>

namespace si = smart_invest;

namespace {

std::vector<double> wave(double mean, double amplitude, double period_h) {
    std::vector<double> values;
    for (int hour = 0; hour < 8760; ++hour) {
        values.push_back(mean + amplitude * std::sin(2 * std::numbers::pi * hour / period_h));
    }
    return values;
}

si::System island() {
    const si::Slow steam{.units = {{40, 25}, {30, 35}}, .ramp_up = 0.1, .ramp_down = 0.1};
    const si::Fast diesel{.units = {{1, 180, {.co2 = 0.7}}}};
    return si::System(
        {{"wind", si::Variable{}, {.capacity = 120, .capital_cost = 1.5e6, .life_years = 25}},
         {"battery", si::Storage{.duration_h = 4}, {.capacity = 80, .fixed_cost = 3e4}},
         {"steam", steam, {.capacity = 70}},
         {"diesel", diesel, {.capacity = 150}}},
        {.theta = 1.05}, {.tax_usd_per_t = {.co2 = 50}});
}

}  // namespace

int main() try {
    const si::System system = island();
    const si::Inputs inputs{si::Series::perfect(wave(100, 25, 24)),
                            {si::Series::persistence(wave(0.4, 0.35, 87.6))}};
    std::printf("total cost, $: %.2f\n", si::simulate(system, inputs).totals.total_cost_usd);

    // A point is each capacity in order, then theta.
    const std::vector<std::vector<double>> points{{60, 80, 70, 150, 1.05},
                                                  {180, 80, 70, 150, 1.05}};
    for (const si::Totals& totals : si::evaluate(system, inputs, points)) {
        std::printf("with other wind: %.2f\n", totals.total_cost_usd);
    }

    si::Stepper stepper(system, {.solver = si::Solver::highs});
    std::vector<double> load_mw(system.operation().horizon_h);
    std::vector<double> wind(load_mw.size());
    for (int hour = 0; hour < 24; ++hour) {
        inputs.load_mw.window(hour, load_mw);
        inputs.variable[0].window(hour, wind);
        const si::Dispatch& dispatch = stepper.step(load_mw, wind);
        std::printf("hour %2d: %5.1f MW of steam committed for tomorrow, price %6.2f $/MWh\n", hour,
                    dispatch.technologies[2].commitment_mw, dispatch.price_usd_per_mwh);
    }
} catch (const si::Error& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
