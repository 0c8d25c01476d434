#include "smart_invest/stepper.hpp"

#include "checks.hpp"
#include "highs/mps.hpp"
#include "model/validation.hpp"
#include "run/dispatcher.hpp"

namespace smart_invest {

struct Stepper::Impl : detail::Dispatcher {
    Impl(const System& given, const SolverOptions& options)
        : Dispatcher(given), solvers(*this, options) {
        for (const FollowedSeries& series : system.series()) {
            ranges.push_back(detail::range_of(series.name).range);
        }
    }

    void require_step(const char* what) const {
        if (!solvers.has_solved()) {
            throw InputError(detail::text("there is no ", what, " yet; take a step first"));
        }
    }

    detail::Solvers solvers;
    std::vector<detail::Range> ranges;  ///< Of each followed series.
};

Stepper::Stepper(const System& system, const SolverOptions& options)
    : impl_(std::make_unique<Impl>(system, options)) {}

Stepper::Stepper(Stepper&&) noexcept = default;
Stepper& Stepper::operator=(Stepper&&) noexcept = default;
Stepper::~Stepper() = default;

const Dispatch& Stepper::step(std::span<const double> load_mw, std::span<const double> variable) {
    Impl& self = *impl_;
    const std::size_t horizon = self.model.lp().horizon;
    detail::require_count(load_mw.size(), horizon, horizon, "the length of load_mw");
    detail::require_each(load_mw, detail::range_of("load").range, "load_mw");
    const auto followed = self.system.series();
    const std::size_t length = followed.size() * horizon;
    detail::require_count(variable.size(), length, length, "the length of variable");
    for (std::size_t i = 0; i < followed.size(); ++i) {
        const detail::Range range = self.ranges[i];
        for (std::size_t at = i * horizon; at < (i + 1) * horizon; ++at) {
            detail::require(variable[at], range, "variable[", at, "]");
        }
    }

    self.solvers.step(load_mw, variable);
    return self.dispatch;
}

Plan Stepper::plan() const {
    impl_->require_step("plan");
    return impl_->settlement.plan();
}

void Stepper::write_mps(const std::string& path) const {
    impl_->require_step("LP");
    detail::write_mps(impl_->model.lp(), impl_->model.objective_offset(), path);
}

const State& Stepper::state() const { return impl_->state; }

void Stepper::restore(const State& state) {
    detail::validate(impl_->system, state);
    impl_->model.for_each_part([&](const auto& part) { part.component->check(state); });
    impl_->state = state;
}

double Stepper::theta() const { return impl_->theta; }

void Stepper::set_theta(double theta) {
    detail::require(theta, detail::range_of("theta").widest(), "theta");
    impl_->theta = theta;
}

}  // namespace smart_invest
