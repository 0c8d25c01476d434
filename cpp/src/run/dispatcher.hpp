#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "highs/highs_solver.hpp"
#include "hourly_lp.hpp"
#include "model/hourly_model.hpp"
#include "model/settlement.hpp"
#include "model/waste.hpp"
#include "smart_invest/series.hpp"
#include "smart_invest/stepper.hpp"

namespace smart_invest::detail {

/// Throws Stopped if there is a flag and it is set.
void check_stop(const std::atomic<bool>* stop);

/// An hour's actuals and forecasts, as a Stepper takes them.
struct Window {
    void read(const Inputs& inputs, std::ptrdiff_t hour, std::size_t horizon) {
        load_mw.resize(horizon);
        variable.resize(horizon * inputs.variable.size());
        inputs.load_mw.window(hour, load_mw);
        for (std::size_t i = 0; i < inputs.variable.size(); ++i) {
            inputs.variable[i].window(hour, std::span(variable).subspan(i * horizon, horizon));
        }
    }

    std::vector<double> load_mw;
    std::vector<double> variable;
};

/// A system's model and state: all that an hour needs but a solver. It checks no input.
struct Dispatcher {
    /// For `may_shorten`, see HourlyModel.
    explicit Dispatcher(System given, bool may_shorten = false);
    Dispatcher(const Dispatcher&) = delete;
    Dispatcher(Dispatcher&&) = delete;
    Dispatcher& operator=(const Dispatcher&) = delete;
    Dispatcher& operator=(Dispatcher&&) = delete;
    ~Dispatcher() = default;

    void patch(std::span<const double> load_mw, std::span<const double> variable) {
        model.patch({&state, theta, load_mw, variable});
    }
    void settle(const Solution& solution) { settlement.settle(solution, dispatch, state); }

    System system;
    HourlyModel model;
    Settlement settlement;
    State state;
    Dispatch dispatch;
    double theta;
};

/// Gives each hour to the ring simplex, and to HiGHS if that cannot certify it.
class Solvers {
public:
    /// `dispatcher` must outlive it. Once `stop` is set, a step throws Stopped, even in mid-solve.
    Solvers(Dispatcher& dispatcher, const SolverOptions& options,
            const std::atomic<bool>* stop = nullptr);

    /// For a system close to that of `centre`, whose ring simplex must have just taken the same
    /// hour.
    Solvers(Dispatcher& dispatcher, const Solvers& centre);

    /// Plans, commits and settles an hour.
    void step(std::span<const double> load_mw, std::span<const double> variable);

    [[nodiscard]] static bool uses_ring(Solver solver, const HourlyLp& lp);
    [[nodiscard]] static bool has_explicit_inverse(Solver solver, const HourlyLp& lp);

    /// Whether the last step came to an end.
    [[nodiscard]] bool has_solved() const { return solution_ != nullptr; }

    /// The last step's, unless HiGHS solved it.
    [[nodiscard]] BasisSolver* basis() const { return solution_ == ring_.get() ? basis_ : nullptr; }
    /// Only if it solved the last step.
    [[nodiscard]] const HighsSolver& highs() const { return *highs_; }

private:
    void solve(bool is_again);
    void set_prices() const;
    void set_reserve_prices() const;

    Dispatcher* dispatcher_;
    Waste waste_;
    std::unique_ptr<LpSolver> ring_;
    BasisSolver* basis_ = nullptr;  ///< The ring, if its basis can be read.
    std::unique_ptr<HighsSolver> highs_;
    const LpSolver* solution_ = nullptr;
    SolveLimits limits_;
    bool prices_;
};

}  // namespace smart_invest::detail
