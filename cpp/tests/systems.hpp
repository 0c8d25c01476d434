#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "smart_invest/smart_invest.hpp"

namespace systems {

using namespace smart_invest;

struct Case {
    System system;
    Inputs inputs;
};

/// An hour's forecasts, as Stepper::step takes them.
struct Window {
    Window(const Case& given, std::ptrdiff_t hour)
        : load_mw(given.system.operation().horizon_h),
          variable(load_mw.size() * given.inputs.variable.size()) {
        given.inputs.load_mw.window(hour, load_mw);
        for (std::size_t i = 0; i < given.inputs.variable.size(); ++i) {
            given.inputs.variable[i].window(
                hour, std::span(variable).subspan(i * load_mw.size(), load_mw.size()));
        }
    }

    std::vector<double> load_mw;
    std::vector<double> variable;
};

inline const Dispatch& step(Stepper& stepper, const Case& given, std::ptrdiff_t hour) {
    const Window window(given, hour);
    return stepper.step(window.load_mw, window.variable);
}

inline Technology flat_gas(double capacity_mw, double usd_per_mwh) {
    return {"gas", Fast{.units = {{1, usd_per_mwh, {.co2 = 0.5}}}}, {capacity_mw}};
}

/// Seeded random systems with every kind of technology.
class Generator {
public:
    explicit Generator(unsigned seed) : random_(seed) {}

    Case make(std::size_t hours, std::size_t horizon_h, std::size_t units, double scale_mw = 100) {
        const auto size = [&] { return Size{scale_mw * between(0.1, 1)}; };
        const auto notice_h = 1 + random_() % (horizon_h - 1);
        std::vector<Technology> technologies{
            {"wind", Variable{}, {2 * scale_mw}},
            {"solar", Variable{between(-30, 30)}, size()},
            {"battery", Storage{between(1, 8), between(0.7, 1), between(0.7, 1)}, size()},
            {"coal", Slow{stack(units), 0, between(0.02, 0.3), between(0.02, 0.3), notice_h},
             size()},
            {"steam", Fast{stack(units), 0, between(0.1, 0.5), between(0.1, 0.5)}, size()},
            {"gas", Fast{stack(units)}, size()}};
        return {System(technologies, {.horizon_h = horizon_h, .theta = between(0.9, 1.2)}),
                {Series::persistence(walk(hours, 0.4 * scale_mw, 1.3 * scale_mw)),
                 {Series::persistence(walk(hours, 0, 1)),
                  Series::day_ahead(walk(hours, 0, 1), walk(hours, 0, 1))}}};
    }

    std::vector<double> walk(std::size_t hours, double low, double high) {
        std::vector<double> values{between(low, high)};
        while (values.size() < hours) {
            values.push_back(
                std::clamp(values.back() + (high - low) * between(-0.15, 0.15), low, high));
        }
        return values;
    }

private:
    double between(double low, double high) {
        return low + (high - low) * std::ldexp(static_cast<double>(random_()), -32);
    }

    std::vector<Unit> stack(std::size_t units) {
        std::vector<Unit> result;
        while (result.size() < units) {
            result.push_back({between(1, 9), between(-10, 150), {.co2 = between(0, 1)}});
        }
        return result;
    }

    std::mt19937 random_;
};

}  // namespace systems
