#include "run/month.hpp"

#include <algorithm>
#include <cmath>

#include "checks.hpp"
#include "run/dispatcher.hpp"
#include "run/ledger.hpp"

namespace smart_invest::detail {
namespace {

/// Hours are summed in blocks of this many, as a small difference of long sums would drown in their
/// rounding.
constexpr std::size_t block_h = 12;

/// Two states have met when they differ by no more than this share of each capacity,
constexpr double meeting_tolerance = 1e-11;
/// and each neighbour's difference from them by no more than this share of its distance.
constexpr double tangent_tolerance = 1e-4;

/// Whether `holds` of one value of technology `i` from each state, for all its values.
template <typename Holds, typename... Rest>
bool holds_for_each(std::size_t i, Holds holds, const State& first, const Rest&... rest) {
    for (std::size_t at = 0; at < first.committed_mw[i].size(); ++at) {
        if (!holds(first.committed_mw[i][at], rest.committed_mw[i][at]...)) {
            return false;
        }
    }
    return holds(first.level_mwh[i], rest.level_mwh[i]...) &&
           holds(first.output_mw[i], rest.output_mw[i]...);
}

void add_levels(Totals& totals, const State& state, double sign) {
    for (std::size_t i = 0; i < state.level_mwh.size(); ++i) {
        totals.technologies[i].level_rise_mwh += sign * state.level_mwh[i];
    }
}

}  // namespace

/// Feeds the system and its neighbours from the series.
class Month::Driver {
public:
    explicit Driver(const Context& context)
        : centre(context.system, context.options.solver == Solver::automatic),
          solvers(centre,
                  {context.options.solver, context.options.hourly, context.options.pivot_limit},
                  context.options.stop),
          neighbours(centre, solvers, context.neighbours),
          sums(1 + neighbours.size(), empty_result(context.system, 0, false).totals),
          context_(&context) {
        all.push_back(&centre);
        for (std::size_t i = 0; i < neighbours.size(); ++i) {
            all.push_back(&neighbours[i]);
        }
    }

    void step(std::ptrdiff_t hour) {
        check_stop(context_->options.stop);
        const Inputs& inputs = context_->inputs;
        window_.read(inputs, hour, centre.model.lp().horizon);
        try {
            solvers.step(window_.load_mw, window_.variable);
            neighbours.step(window_);
        } catch (const SolveError& error) {
            throw SolveError(text("hour ", wrap(hour, inputs.load_mw.hours()),
                                  " of the series (counting from 0): ", error.what()));
        }
    }

    void copy_states(States& states) const {
        states.resize(all.size());
        for (std::size_t i = 0; i < all.size(); ++i) {
            states[i] = all[i]->state;
        }
    }

    Dispatcher centre;
    Solvers solvers;
    Neighbours neighbours;
    // In the order of the states.
    std::vector<Dispatcher*> all;
    std::vector<Totals> sums;  ///< Of the last block.

private:
    const Context* context_;
    Window window_;
};

void Month::run() {
    Driver driver(*context_);
    const auto first = static_cast<std::ptrdiff_t>(period_.begin);
    const auto warmup = static_cast<std::ptrdiff_t>(context_->system.operation().warmup_h);
    for (std::ptrdiff_t hour = first - warmup; hour < first; ++hour) {
        driver.step(hour);
    }
    driver.copy_states(start_);

    const std::vector zeros(start_.size(), empty_result(context_->system, 0, false).totals);
    stages_.clear();
    for (std::size_t begin = period_.begin; begin < period_.end; begin = stages_.back().hours.end) {
        // Most reruns meet the first run early. Later stages are longer, to save memory.
        const std::size_t blocks = std::max<std::size_t>((begin - period_.begin) / block_h / 2, 1);
        const std::size_t end = rerunnable_ ? begin + blocks * block_h : period_.end;
        stages_.push_back({{begin, std::min(end, period_.end)}, zeros, {}});
        run(driver, stages_.back());
        driver.copy_states(stages_.back().end);
    }
}

void Month::carry(const States& start) {
    if (have_met(start, start_)) {
        return;
    }
    start_ = start;
    Driver driver(*context_);
    for (std::size_t i = 0; i < start.size(); ++i) {
        driver.all[i]->state = start[i];
    }
    States end;
    for (Stage& stage : stages_) {
        run(driver, stage);
        driver.copy_states(end);
        if (have_met(end, stage.end)) {
            return;
        }
        std::swap(stage.end, end);
    }
}

void Month::run(Driver& driver, Stage& stage) {
    std::ranges::for_each(stage.totals, reset);
    const std::size_t length = lost_.empty() ? stage.hours.end - stage.hours.begin : block_h;
    for (std::size_t begin = stage.hours.begin; begin < stage.hours.end; begin += length) {
        run(driver, {begin, std::min(begin + length, stage.hours.end)});
        for (std::size_t i = 0; i < driver.sums.size(); ++i) {
            if (i > 0) {
                add(driver.sums[i], driver.sums[0], -1);
            }
            add(stage.totals[i], driver.sums[i]);
        }
    }
    for (std::size_t i = 0; i < lost_.size(); ++i) {
        lost_[i] = lost_[i] || driver.neighbours.is_lost(i);
    }
}

void Month::run(Driver& driver, Period block) const {
    for (std::size_t i = 0; i < driver.all.size(); ++i) {
        reset(driver.sums[i]);
        add_levels(driver.sums[i], driver.all[i]->state, -1);
    }
    for (std::size_t hour = block.begin; hour < block.end; ++hour) {
        driver.step(static_cast<std::ptrdiff_t>(hour));
        for (std::size_t i = 0; i < driver.all.size(); ++i) {
            add(driver.sums[i], driver.all[i]->dispatch, context_->system);
        }
        if (context_->hourly != nullptr) {
            record(*context_->hourly, hour, driver.centre.dispatch);
        }
    }
    for (std::size_t i = 0; i < driver.all.size(); ++i) {
        add_levels(driver.sums[i], driver.all[i]->state, 1);
    }
}

bool Month::have_met(const States& a, const States& b) const {
    // A run's first hour has no ramp limit, so it is like no other.
    bool met = (a[0].hour == 0) == (b[0].hour == 0);
    for (std::size_t i = 0; met && i < a[0].level_mwh.size(); ++i) {
        double tolerance = meeting_tolerance * context_->system.available(i);
        const auto close = [&](double x, double y) { return std::abs(x - y) <= tolerance; };
        const auto parallel = [&](double x, double y, double beside_x, double beside_y) {
            return close(beside_x - x, beside_y - y);
        };
        met = holds_for_each(i, close, a[0], b[0]);
        for (std::size_t k = 0; met && k < lost_.size(); ++k) {
            tolerance = tangent_tolerance * context_->neighbours[k].mw;
            met = lost_[k] || holds_for_each(i, parallel, a[0], b[0], a[k + 1], b[k + 1]);
        }
    }
    return met;
}

void Month::add_to(Totals& totals) const {
    for (const Stage& stage : stages_) {
        add(totals, stage.totals[0]);
    }
}

bool Month::add_difference_to(Totals& totals, std::size_t neighbour) const {
    for (const Stage& stage : stages_) {
        add(totals, stage.totals[neighbour + 1]);
    }
    return !lost_[neighbour];
}

}  // namespace smart_invest::detail
