#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "smart_invest/system.hpp"

namespace smart_invest {

enum class Solver : unsigned char {
    automatic,  ///< The fastest path that fits: greedy, `ring` or `sparse`.
    ring,       ///< The ring simplex with an explicit inverse, up to 8,192 rows; then as `sparse`.
    highs,      ///< It also takes any hour that the ring simplex cannot certify.
    sparse,     ///< The ring simplex with a sparse LU.
};

struct SolverOptions {
    Solver solver = Solver::automatic;
    /// Work out each hour's marginal price. Without this it is NaN, and solving is a little faster.
    bool prices = true;
    /// Pivots after which the ring simplex leaves an hour to HiGHS. By default, set by the LP's
    /// size.
    std::optional<std::size_t> pivot_limit = std::nullopt;
};

/// All that one hour hands to the next, by technology. Plain values: copy or store it freely.
struct State {
    std::size_t hour = 0;  ///< Hours settled so far. The first has no ramp limit.
    std::vector<double> level_mwh = {};
    std::vector<double> output_mw = {};  ///< Of plant that is slow or has a ramp limit.
    /// For slow plant, notice_h + 1 values, beginning with the hour just settled.
    std::vector<std::vector<double>> committed_mw = {};

    bool operator==(const State&) const = default;
};

/// A settled hour.
struct Dispatch {
    /// Fields that do not apply to a technology's kind are 0.
    struct Entry {
        double output_mw = 0;  ///< For a store, discharge less charge.
        double level_mwh = 0;
        double committed_mw = 0;   ///< For this hour. Of online plant, what is online.
        double commitment_mw = 0;  ///< Made now, for notice_h hours ahead.
        double curtailed_mw = 0;
        double cost_usd = 0;
        Emissions emissions_t = {};
        double start_cost_usd = 0;  ///< A part of cost_usd.
        double inflow_mw = 0;       ///< That entered a store's level, rather than overflowing.
        double flow_mw =
            0;  ///< What a link takes from its own zone, or minus what it takes from the other.
        /// What it holds for each reserve, times that reserve's price.
        double reserve_revenue_usd = 0;
    };

    struct Zone {
        double load_mw = 0;
        double unserved_mw = 0;
        double spilled_mw = 0;
        double price_usd_per_mwh = 0;
    };

    struct Reserve {
        double required_mw = 0;
        double shortfall_mw = 0;
        double price_usd_per_mwh = 0;  ///< What one MW less of requirement now would save the plan.
    };

    std::vector<Entry> technologies = {};
    double load_mw = 0;
    double unserved_mw = 0;
    double spilled_mw = 0;
    double cost_usd = 0;
    /// What one MWh less of load now would save the plan, without the tie terms or the penalty on
    /// spill.
    double price_usd_per_mwh = 0;
    std::size_t pivots = 0;
    bool solved_by_highs = false;
    /// Empty for one bus. The system's figures are their sums, and its price is weighted by load.
    /// Its load and its price are those of the electric zones alone.
    std::vector<Zone> zones = {};
    std::vector<Reserve> reserves = {};  ///< The cost of their shortfall is a part of cost_usd.
};

/// The LP's answer over the horizon, before settling. Matrices are [technology][lead].
struct Plan {
    double objective = 0;  ///< With the tie terms.
    std::vector<double> unserved_mw = {};
    std::vector<double> spilled_mw = {};
    std::vector<std::vector<double>> output_mw = {};  ///< For a store, discharge.
    std::vector<std::vector<double>> charge_mw = {};
    std::vector<std::vector<double>> level_mwh = {};
    std::vector<std::vector<double>> inflow_mw = {};
    std::vector<std::vector<double>> online_mw = {};
    std::vector<std::vector<double>> flow_mw = {};
    std::vector<std::vector<double>> reserve_shortfall_mw = {};  ///< [reserve][lead]
};

/// Runs a system one hour at a time, from empty stores and fully committed slow plant.
///
/// Use a Stepper from one thread at a time. Separate Steppers are independent.
class Stepper {
public:
    explicit Stepper(const System& system, const SolverOptions& options = {});
    Stepper(Stepper&&) noexcept;
    Stepper& operator=(Stepper&&) noexcept;
    Stepper(const Stepper&) = delete;
    Stepper& operator=(const Stepper&) = delete;
    ~Stepper();

    /// Plans, commits and settles an hour. The reference holds until the next call.
    ///
    /// `load_mw` has horizon_h values, the actual first. `variable` has as many for each of
    /// System::series() in turn. On InputError or SolveError the state is
    /// unchanged.
    const Dispatch& step(std::span<const double> load_mw, std::span<const double> variable);

    /// The plan of the last step.
    [[nodiscard]] Plan plan() const;

    /// Writes the LP of the last step, a column per band. `path` must end in ".mps".
    void write_mps(const std::string& path) const;

    [[nodiscard]] const State& state() const;

    /// Throws InputError if this system could not be in `state`.
    void restore(const State& state);

    [[nodiscard]] double theta() const;
    void set_theta(double theta);

private:
    struct Impl;

    std::unique_ptr<Impl> impl_;
};

}  // namespace smart_invest
