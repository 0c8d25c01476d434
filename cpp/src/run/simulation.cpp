#include "smart_invest/simulation.hpp"

#include <atomic>
#include <utility>

#include "checks.hpp"
#include "model/validation.hpp"
#include "run/derivatives.hpp"
#include "run/span_run.hpp"

namespace smart_invest {
namespace {

Result run_all(Simulation& simulation) {
    for (std::size_t part = 0; part < simulation.parts(); ++part) {
        simulation.run(part);
    }
    return simulation.finish();
}

}  // namespace

struct Simulation::Impl {
    Impl(const System& system, const Inputs& inputs, const Options& options,
         std::span<const Direction> directions)
        : differences(system, inputs, options, directions),
          run(system, inputs, options, differences.neighbours()),
          begun(differences.parts() + run.parts()) {}

    detail::Derivatives differences;
    detail::SpanRun run;
    std::vector<std::atomic<bool>> begun;  ///< By part. The long ones come first.
    std::atomic<std::size_t> parts_done = 0;
    std::vector<Totals> derivatives;
};

Simulation::Simulation(const System& system, const Inputs& inputs, const Options& options,
                       std::span<const Direction> directions) {
    detail::validate(system, inputs);
    impl_ = std::make_unique<Impl>(system, inputs, options, directions);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

std::size_t Simulation::parts() const { return impl_->begun.size(); }

void Simulation::run(std::size_t part) {
    Impl& self = *impl_;
    if (part >= parts() || self.begun[part].exchange(true)) {
        throw InputError(detail::text("part ", part, " is out of turn: run each of the ", parts(),
                                      " parts once, counting from 0"));
    }
    if (part < self.differences.parts()) {
        self.differences.run(part);
    } else {
        self.run.run(part - self.differences.parts());
    }
    ++self.parts_done;
}

Result Simulation::finish() {
    Impl& self = *impl_;
    if (std::size_t all = parts(); !self.parts_done.compare_exchange_strong(all, 0)) {
        throw InputError("finish is out of turn: call it once, after every part has run");
    }
    Result result = self.run.finish();
    self.derivatives = self.differences.finish(self.run, result.totals);
    return result;
}

const std::vector<Totals>& Simulation::derivatives() const { return impl_->derivatives; }

Result simulate(const System& system, const Inputs& inputs, const Options& options) {
    Simulation simulation(system, inputs, options);
    return run_all(simulation);
}

Gradient gradient(const System& system, const Inputs& inputs, std::span<const Direction> directions,
                  const Options& options) {
    Simulation simulation(system, inputs, options, directions);
    Result result = run_all(simulation);
    return {std::move(result), simulation.derivatives()};
}

std::vector<Totals> evaluate(const System& system, const Inputs& inputs,
                             std::span<const std::vector<double>> points, const Options& options) {
    Options totals_only = options;
    totals_only.hourly = false;
    std::vector<Totals> totals;
    totals.reserve(points.size());
    for (const std::vector<double>& point : points) {
        totals.push_back(simulate(system.at(point), inputs, totals_only).totals);
    }
    return totals;
}

std::size_t warmup_hours(const System& system, std::size_t hours) {
    const Operation operation = system.operation();
    return operation.warmup_h + (operation.start == Start::cyclic ? hours : 0);
}

bool is_greedy(const System& system, const Inputs& inputs) {
    detail::validate(system, inputs);
    return detail::Greedy::of(system, inputs).has_value();
}

}  // namespace smart_invest
