#include "smart_invest/simulation.hpp"

#include <atomic>
#include <utility>

#include "calendar.hpp"
#include "checks.hpp"
#include "model/validation.hpp"
#include "run/greedy.hpp"
#include "run/ledger.hpp"
#include "run/month.hpp"

namespace smart_invest {
struct Simulation::Impl {
    struct Part {
        std::atomic<bool> begun = false;
        std::atomic<int> neighbours_run = 0;  ///< Of itself and the part before.
        /// Where it ended before it was carried, so that carrying it cannot disturb the next.
        State first_end;
    };

    Impl(const System& system, const Inputs& inputs, const Options& options)
        : context{system, inputs, options},
          hours(inputs.load_mw.hours()),
          result(detail::empty_result(system, hours, options.hourly)),
          cyclic(system.operation().start == Start::cyclic) {
        context.hourly = result.hourly ? &*result.hourly : nullptr;
        if (options.solver == Solver::automatic) {
            greedy = detail::Greedy::of(context.system, context.inputs);
        }
        // A month's cyclic warm-up would run through all the other months.
        const Split split = cyclic && options.split == Split::months ? Split::exact : options.split;
        // A greedy year is too quick to be worth sharing between threads.
        exact = split == Split::exact && !greedy;
        periods = exact || split == Split::months ? detail::months(hours)
                                                  : std::vector{detail::Period{0, hours}};
        for (std::size_t i = 0; i < periods.size() && !greedy; ++i) {
            runs.emplace_back(context, periods[i], cyclic || (exact && i > 0));
        }
        parts = std::vector<Part>(greedy ? 1 : runs.size());
    }

    /// Carries a month on from the one before, once both have run. Whichever ends last does it.
    void reach_border(std::size_t month) {
        if (exact && month > 0 && month < runs.size() && ++parts[month].neighbours_run == 2) {
            runs[month].carry(parts[month - 1].first_end);
        }
    }

    /// Carries each month on from the one before. That does nothing unless the one before never met
    /// its own run, and so ended elsewhere.
    void join_months() {
        for (std::size_t month = 1; exact && month < runs.size(); ++month) {
            runs[month].carry(runs[month - 1].end());
        }
    }

    detail::Month::Context context;
    std::size_t hours;
    Result result;
    bool cyclic;
    std::optional<detail::Greedy> greedy;
    bool exact = false;
    std::vector<detail::Period> periods;
    std::vector<detail::Month> runs;
    std::vector<Part> parts;
    std::atomic<std::size_t> parts_done = 0;
};

Simulation::Simulation(const System& system, const Inputs& inputs, const Options& options) {
    detail::validate(system, inputs);
    impl_ = std::make_unique<Impl>(system, inputs, options);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

std::size_t Simulation::parts() const { return impl_->parts.size(); }

void Simulation::run(std::size_t part) {
    Impl& self = *impl_;
    if (part >= parts() || self.parts[part].begun.exchange(true)) {
        throw InputError(detail::text("part ", part, " is out of turn: run each of the ", parts(),
                                      " parts once, counting from 0"));
    }
    if (self.greedy) {
        detail::check_stop(self.context.options);
        for (const detail::Period& period : self.periods) {
            self.greedy->run(period, self.result);
        }
    } else {
        self.runs[part].run();
        self.parts[part].first_end = self.runs[part].end();
        self.reach_border(part);
        self.reach_border(part + 1);
    }
    ++self.parts_done;
}

Result Simulation::finish() {
    Impl& self = *impl_;
    if (std::size_t all = parts(); !self.parts_done.compare_exchange_strong(all, 0)) {
        throw InputError("finish is out of turn: call it once, after every part has run");
    }
    self.join_months();
    if (self.cyclic && !self.runs.empty()) {
        // The pass so far was the warm-up. The one that counts stops where it meets that one.
        self.runs.front().carry(State(self.runs.back().end()));
        self.join_months();
    }
    for (const detail::Month& month : self.runs) {
        month.add_to(self.result.totals);
    }
    detail::close_books(self.result.totals, self.context.system, self.hours);
    return std::move(self.result);
}

Result simulate(const System& system, const Inputs& inputs, const Options& options) {
    Simulation simulation(system, inputs, options);
    for (std::size_t part = 0; part < simulation.parts(); ++part) {
        simulation.run(part);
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
