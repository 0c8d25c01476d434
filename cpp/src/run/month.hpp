#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "calendar.hpp"
#include "run/neighbours.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::detail {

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
        std::vector<Neighbour> neighbours = {};
    };

    /// The system's own, then each neighbour's.
    using States = std::vector<State>;

    /// `context` must outlive it. Only a `rerunnable` run keeps states along its way.
    Month(const Context& context, Period period, bool rerunnable)
        : context_(&context),
          period_(period),
          rerunnable_(rerunnable),
          lost_(context.neighbours.size()) {}

    /// Runs the period from its own warm-up.
    void run();

    /// Reruns the period from `start`, as far as it differs from the run so far.
    void carry(const States& start);

    [[nodiscard]] const States& start() const { return start_; }
    [[nodiscard]] const States& end() const { return stages_.back().end; }

    void add_to(Totals& totals) const;

    /// Adds by how much a neighbour's sums exceed the system's. False if it was lost.
    [[nodiscard]] bool add_difference_to(Totals& totals, std::size_t neighbour) const;

private:
    class Driver;

    /// A stretch of hours. A rerun replaces whole stages.
    struct Stage {
        Period hours;
        std::vector<Totals>
            totals;  ///< The system's, then by how much each neighbour's exceed them.
        States end;
    };

    [[nodiscard]] bool have_met(const States& a, const States& b) const;
    void run(Driver& driver, Stage& stage);
    void run(Driver& driver, Period block) const;

    const Context* context_;
    Period period_;
    bool rerunnable_;
    States start_;
    std::vector<Stage> stages_;
    std::vector<bool> lost_;  ///< By neighbour.
};

}  // namespace smart_invest::detail
