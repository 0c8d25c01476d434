#include "smart_invest/stepper.hpp"

#include <limits>
#include <utility>

#include "checks.hpp"
#include "highs/highs_solver.hpp"
#include "highs/mps.hpp"
#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/settlement.hpp"
#include "model/validation.hpp"
#include "ring/ring_simplex.hpp"

namespace smart_invest {
namespace {

/// Past this, the ring simplex has little lead over HiGHS and takes hundreds of MB a thread.
constexpr std::size_t automatic_ring_rows = 3072;

bool uses_ring(Solver solver, const detail::HourlyLp& lp) {
    return solver != Solver::highs && detail::fits_ring(lp) &&
           lp.rows() <= (solver == Solver::ring ? detail::ring_max_rows : automatic_ring_rows);
}

State first_state(const System& system) {
    const std::size_t count = system.technologies().size();
    State state{.level_mwh = std::vector(count, 0.0),
                .output_mw = std::vector(count, 0.0),
                .committed_mw = std::vector<std::vector<double>>(count)};
    for (std::size_t i = 0; i < count; ++i) {
        state.committed_mw[i].assign(detail::traits_of(system.technologies()[i]).commitments,
                                     system.available(i));
    }
    return state;
}

}  // namespace

struct Stepper::Impl {
    Impl(System given, const SolverOptions& options)
        : system(std::move(given)),
          model(system),
          settlement(system, model),
          state(first_state(system)),
          theta(system.operation().theta),
          prices(options.prices) {
        for (const FollowedSeries& series : system.series()) {
            ranges.push_back(detail::range_of(series));
        }
        dispatch.technologies.resize(system.technologies().size());
        if (uses_ring(options.solver, model.lp())) {
            ring = detail::make_ring_simplex(model.lp(), options.pivot_limit);
        }
    }

    /// The ring simplex if it can certify the hour, and otherwise HiGHS.
    void solve() {
        const bool certified = ring && ring->solve(prices);
        dispatch.pivots = ring ? ring->pivots() : 0;
        dispatch.solved_by_highs = !certified;
        if (certified) {
            solution = ring.get();
            return;
        }
        if (!highs) {
            highs = detail::make_highs_solver(model.lp());
        }
        if (!highs->solve(prices)) {
            throw SolveError(detail::text("HiGHS found no optimum in step ", state.hour + 1,
                                          ", warm or cold; look for sizes or prices that lie many "
                                          "orders of magnitude apart"));
        }
        dispatch.pivots += highs->pivots();
        solution = highs.get();
    }

    void require_step(const char* what) const {
        if (solution == nullptr) {
            throw InputError(detail::text("there is no ", what, " yet; take a step first"));
        }
    }

    System system;
    detail::HourlyModel model;
    detail::Settlement settlement;
    std::unique_ptr<detail::LpSolver> ring;
    std::unique_ptr<detail::LpSolver> highs;
    const detail::LpSolver* solution = nullptr;
    State state;
    Dispatch dispatch;
    double theta;
    bool prices;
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
    detail::require_each(load_mw, detail::not_negative, "load_mw");
    const auto followed = self.system.series();
    const std::size_t length = followed.size() * horizon;
    detail::require_count(variable.size(), length, length, "the length of variable");
    for (std::size_t i = 0; i < followed.size(); ++i) {
        const detail::Range range = self.ranges[i];
        for (std::size_t at = i * horizon; at < (i + 1) * horizon; ++at) {
            detail::require(variable[at], range, "variable[", at, "]");
        }
    }

    self.solution = nullptr;
    self.model.patch({&self.state, self.theta, load_mw, variable});
    self.solve();
    self.settlement.settle(*self.solution, self.dispatch, self.state);
    self.dispatch.price_usd_per_mwh =
        self.prices ? self.solution->price() : std::numeric_limits<double>::quiet_NaN();
    return self.dispatch;
}

Plan Stepper::plan() const {
    impl_->require_step("plan");
    return impl_->settlement.plan();
}

void Stepper::write_mps(const std::string& path) const {
    impl_->require_step("LP");
    const detail::HourlyLp& lp = impl_->model.lp();
    detail::write_mps(lp, impl_->model.merit_order().objective_offset(lp), path);
}

const State& Stepper::state() const { return impl_->state; }

void Stepper::restore(const State& state) {
    detail::validate(impl_->system, state);
    impl_->model.for_each_part([&](const auto& part) { part.component->check(state); });
    impl_->state = state;
}

double Stepper::theta() const { return impl_->theta; }

void Stepper::set_theta(double theta) {
    detail::require(theta, detail::theta_range, "theta");
    impl_->theta = theta;
}

}  // namespace smart_invest
