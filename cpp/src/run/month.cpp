#include "run/month.hpp"

#include <algorithm>
#include <cmath>

#include "checks.hpp"
#include "run/ledger.hpp"

namespace smart_invest::detail {
namespace {

constexpr std::size_t stage_h = 12;

/// Two states have met when they differ by no more than this share of each capacity.
constexpr double meeting_tolerance = 1e-11;

bool have_met(const System& system, const State& a, const State& b) {
    // A run's first hour has no ramp limit, so it is like no other.
    if ((a.hour == 0) != (b.hour == 0)) {
        return false;
    }
    for (std::size_t i = 0; i < a.level_mwh.size(); ++i) {
        const double tolerance = meeting_tolerance * system.available(i);
        const auto close = [=](double x, double y) { return std::abs(x - y) <= tolerance; };
        if (!close(a.level_mwh[i], b.level_mwh[i]) || !close(a.output_mw[i], b.output_mw[i]) ||
            !std::ranges::equal(a.committed_mw[i], b.committed_mw[i], close)) {
            return false;
        }
    }
    return true;
}

}  // namespace

void check_stop(const Options& options) {
    if (options.stop != nullptr && options.stop->load(std::memory_order_relaxed)) {
        throw Stopped("the run was stopped");
    }
}

/// Feeds a Stepper from the series.
class Month::Driver {
public:
    explicit Driver(const Context& context)
        : stepper(context.system,
                  {context.options.solver, context.options.hourly, context.options.pivot_limit}),
          context_(&context),
          load_mw_(context.system.operation().horizon_h),
          variable_(load_mw_.size() * context.inputs.variable.size()) {}

    const Dispatch& step(std::ptrdiff_t hour) {
        check_stop(context_->options);
        const Inputs& inputs = context_->inputs;
        const std::size_t horizon = load_mw_.size();
        inputs.load_mw.window(hour, load_mw_);
        for (std::size_t i = 0; i < inputs.variable.size(); ++i) {
            inputs.variable[i].window(hour, std::span(variable_).subspan(i * horizon, horizon));
        }
        try {
            return stepper.step(load_mw_, variable_);
        } catch (const SolveError& error) {
            throw SolveError(text("hour ", wrap(hour, inputs.load_mw.hours()),
                                  " of the series (counting from 0): ", error.what()));
        }
    }

    void run(Stage& stage) {
        reset(stage.totals);
        add_levels(stage.totals, -1);
        for (std::size_t hour = stage.hours.begin; hour < stage.hours.end; ++hour) {
            const Dispatch& dispatch = step(static_cast<std::ptrdiff_t>(hour));
            add(stage.totals, dispatch);
            if (context_->hourly != nullptr) {
                record(*context_->hourly, hour, dispatch);
            }
        }
        add_levels(stage.totals, 1);
    }

    Stepper stepper;

private:
    void add_levels(Totals& totals, double sign) const {
        const std::vector<double>& level_mwh = stepper.state().level_mwh;
        for (std::size_t i = 0; i < level_mwh.size(); ++i) {
            totals.technologies[i].level_rise_mwh += sign * level_mwh[i];
        }
    }

    const Context* context_;
    std::vector<double> load_mw_;
    std::vector<double> variable_;
};

void Month::run() {
    Driver driver(*context_);
    const Totals zeros = empty_result(context_->system, 0, false).totals;
    const std::size_t length = rerunnable_ ? stage_h : period_.end - period_.begin;
    stages_.clear();
    for (std::size_t begin = period_.begin; begin < period_.end; begin += length) {
        stages_.push_back(
            {{begin, std::min(begin + length, period_.end)}, zeros, driver.stepper.state()});
    }

    const auto first = static_cast<std::ptrdiff_t>(period_.begin);
    const auto warmup = static_cast<std::ptrdiff_t>(context_->system.operation().warmup_h);
    for (std::ptrdiff_t hour = first - warmup; hour < first; ++hour) {
        driver.step(hour);
    }
    start_ = driver.stepper.state();
    for (Stage& stage : stages_) {
        driver.run(stage);
        stage.end = driver.stepper.state();
    }
}

void Month::carry(const State& start) {
    if (have_met(context_->system, start, start_)) {
        return;
    }
    start_ = start;
    Driver driver(*context_);
    driver.stepper.restore(start);
    for (Stage& stage : stages_) {
        driver.run(stage);
        if (have_met(context_->system, driver.stepper.state(), stage.end)) {
            return;
        }
        stage.end = driver.stepper.state();
    }
}

void Month::add_to(Totals& totals) const {
    for (const Stage& stage : stages_) {
        add(totals, stage.totals);
    }
}

}  // namespace smart_invest::detail
