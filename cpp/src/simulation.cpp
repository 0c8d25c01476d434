#include "smart_invest/simulation.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "calendar.hpp"
#include "checks.hpp"
#include "greedy.hpp"
#include "ledger.hpp"
#include "lp_run.hpp"
#include "validation.hpp"

namespace smart_invest {
namespace {

enum class Phase : std::uint8_t { waiting, run, carried, finished };

[[noreturn]] void out_of_turn(std::size_t part) {
    throw InputError(detail::text("part ", part,
                                  " is out of turn: call run() once for each of "
                                  "parts(), then carry() once for each, then finish() once"));
}

}  // namespace

struct Simulation::Impl {
    Impl(const System& system, const Inputs& inputs, const Options& options)
        : context{system, inputs, options},
          hours(inputs.load_mw.hours()),
          result(detail::empty_result(system, hours, options.hourly)) {
        context.hourly = result.hourly ? &*result.hourly : nullptr;
        if (options.solver == Solver::automatic) {
            greedy = detail::Greedy::of(context.system, context.inputs);
        }
        // A greedy year is too quick to be worth sharing between threads.
        exact = options.split == Split::exact && !greedy;
        periods = exact || options.split == Split::months ? detail::months(hours)
                                                          : std::vector{detail::Period{0, hours}};
        for (std::size_t i = 0; i < periods.size() && !greedy; ++i) {
            runs.emplace_back(context, periods[i], exact && i > 0);
        }
        first_ends.resize(runs.size());
        phases.resize(greedy ? 1 : runs.size(), Phase::waiting);
    }

    void require_phase(std::size_t part, Phase phase) const {
        if (part >= phases.size() || phases[part] != phase) {
            out_of_turn(part);
        }
    }

    detail::LpRun::Context context;
    std::size_t hours;
    Result result;
    std::optional<detail::Greedy> greedy;
    bool exact = false;
    std::vector<detail::Period> periods;
    std::vector<detail::LpRun> runs;
    /// Where each run ended before any was carried, so that carrying one cannot disturb the next.
    std::vector<State> first_ends;
    std::vector<Phase> phases;
    std::atomic<std::size_t> parts_run = 0;
};

Simulation::Simulation(const System& system, const Inputs& inputs, const Options& options) {
    detail::validate(system, inputs);
    impl_ = std::make_unique<Impl>(system, inputs, options);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

std::size_t Simulation::parts() const { return impl_->phases.size(); }

void Simulation::run(std::size_t part) {
    Impl& self = *impl_;
    self.require_phase(part, Phase::waiting);
    if (self.greedy) {
        detail::check_stop(self.context.options);
        for (const detail::Period& period : self.periods) {
            self.greedy->run(period, self.result);
        }
    } else {
        self.runs[part].run();
        self.first_ends[part] = self.runs[part].end();
    }
    self.phases[part] = Phase::run;
    ++self.parts_run;
}

void Simulation::carry(std::size_t part) {
    Impl& self = *impl_;
    self.require_phase(part, Phase::run);
    if (self.parts_run != parts()) {
        out_of_turn(part);
    }
    if (self.exact && part > 0) {
        self.runs[part].carry(self.first_ends[part - 1]);
    }
    self.phases[part] = Phase::carried;
}

Result Simulation::finish() {
    Impl& self = *impl_;
    for (std::size_t part = 0; part < parts(); ++part) {
        self.require_phase(part, Phase::carried);
    }
    std::ranges::fill(self.phases, Phase::finished);
    for (std::size_t part = 0; part < self.runs.size(); ++part) {
        // This does nothing unless the month before never met its own run, and so ended elsewhere.
        if (self.exact && part > 0) {
            self.runs[part].carry(self.runs[part - 1].end());
        }
        self.runs[part].add_to(self.result.totals);
    }
    detail::close_books(self.result.totals, self.context.system, self.hours);
    return std::move(self.result);
}

Result simulate(const System& system, const Inputs& inputs, const Options& options) {
    Simulation simulation(system, inputs, options);
    for (std::size_t part = 0; part < simulation.parts(); ++part) {
        simulation.run(part);
    }
    for (std::size_t part = 0; part < simulation.parts(); ++part) {
        simulation.carry(part);
    }
    return simulation.finish();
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

bool is_greedy(const System& system, const Inputs& inputs) {
    detail::validate(system, inputs);
    return detail::Greedy::of(system, inputs).has_value();
}

}  // namespace smart_invest
