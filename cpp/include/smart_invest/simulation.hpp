#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "smart_invest/result.hpp"
#include "smart_invest/series.hpp"
#include "smart_invest/stepper.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest {

enum class Split : unsigned char {
    none,    ///< One run.
    months,  ///< A run per month, each with its own warm-up. With a cyclic start, as `exact`.
    exact,   ///< The result of `none`, worked out month by month so that threads can share it.
};

struct Options {
    Solver solver = Solver::automatic;
    Split split = Split::exact;
    bool hourly = false;                                    ///< Keep every hour, with its price.
    std::optional<std::size_t> pivot_limit = std::nullopt;  ///< As in SolverOptions.
    /// If given, the run throws Stopped soon after this is set. It must outlive the run.
    const std::atomic<bool>* stop = nullptr;
};

struct Gradient {
    Result result;
    /// For each direction, the change of every total for a unit of it. Counts are 0.
    std::vector<Totals> derivatives;
};

// The functions below are thread-safe, and use only the calling thread.

[[nodiscard]] Result simulate(const System& system, const Inputs& inputs,
                              const Options& options = {});

/// simulate(), with the derivatives of its totals. Each is one-sided, towards its direction.
///
/// They are of sizes, theta and trust. The run is a step function of any other part of the policy.
[[nodiscard]] Gradient gradient(const System& system, const Inputs& inputs,
                                std::span<const Direction> directions, const Options& options = {});

/// The totals at each of several points of a system.
[[nodiscard]] std::vector<Totals> evaluate(const System& system, const Inputs& inputs,
                                           std::span<const std::vector<double>> points,
                                           const Options& options = {});

/// Whether greedy dispatch is provably the LP's answer, so that Solver::automatic needs no LP.
[[nodiscard]] bool is_greedy(const System& system, const Inputs& inputs);

/// The share of the load that was met by renewable energy; with no load, of what demand bought.
///
/// Lost load and the losses of storage count against it. So does energy that storage held at the
/// start and not at the end, and non-renewable output that demand bought.
[[nodiscard]] double renewable_share(const System& system, const Totals& totals);

/// The cost of each MWh served, to the load or to flexible demand. It leaves out the penalties for
/// lost load and reserve shortfall, and the value of what demand buys. NaN if nothing was served.
[[nodiscard]] double levelised_usd_per_mwh(const System& system, const Totals& totals);

/// How many hours before a span of `hours` its run begins. Those are not counted.
[[nodiscard]] std::size_t warmup_hours(const System& system, std::size_t hours);

/// simulate() or gradient() in parts, for a caller with a thread pool.
///
/// Call run() once for every part, in any order and from any threads at once, then finish(). The
/// result does not depend on the order.
class Simulation {
public:
    Simulation(const System& system, const Inputs& inputs, const Options& options = {},
               std::span<const Direction> directions = {});
    Simulation(Simulation&&) noexcept;
    Simulation& operator=(Simulation&&) noexcept;
    Simulation(const Simulation&) = delete;
    Simulation& operator=(const Simulation&) = delete;
    ~Simulation();

    [[nodiscard]] std::size_t parts() const;

    void run(std::size_t part);

    /// May be called once.
    [[nodiscard]] Result finish();

    /// As in Gradient, once it has finished.
    [[nodiscard]] const std::vector<Totals>& derivatives() const;

private:
    struct Impl;

    std::unique_ptr<Impl> impl_;
};

}  // namespace smart_invest
