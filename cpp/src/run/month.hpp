#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "calendar.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::detail {

/// Throws Stopped if the options' stop flag is set.
void check_stop(const Options& options);

/// A month, or a whole span that is not split, stepped through hour by hour. It can be rerun from
/// another starting state.
class Month {
public:
    /// What all the periods of a simulation share. Each writes only its own hours of `hourly`.
    struct Context {
        System system;
        Inputs inputs;
        Options options;
        Hourly* hourly = nullptr;
    };

    /// `context` must outlive it. Only a `rerunnable` run keeps states along its way.
    Month(const Context& context, Period period, bool rerunnable)
        : context_(&context), period_(period), rerunnable_(rerunnable) {}

    /// Runs the period from its own warm-up.
    void run();

    /// Reruns the period from `start`, as far as it differs from the run so far.
    void carry(const State& start);

    [[nodiscard]] const State& end() const { return stages_.back().end; }

    void add_to(Totals& totals) const;

private:
    class Driver;

    /// A stretch of hours. A rerun replaces whole stages.
    struct Stage {
        Period hours;
        Totals totals;
        State end;
    };

    const Context* context_;
    Period period_;
    bool rerunnable_;
    State start_;
    std::vector<Stage> stages_;
};

}  // namespace smart_invest::detail
