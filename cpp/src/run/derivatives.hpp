#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "run/neighbours.hpp"
#include "run/span_run.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::detail {

/// A run's derivatives. Each is taken through the run's own bases if it can be.
///
/// A technology of size 0 is not in those bases, so all such share one more run, in which each is
/// tiny. A derivative has a run of its own on a kink, on the greedy path, and with Solver::highs.
class Derivatives {
public:
    /// Throws InputError for a direction that is empty, or that leaves the points allowed.
    Derivatives(const System& system, const Inputs& inputs, const Options& options,
                std::span<const Direction> directions);

    /// For the system's run to take along.
    [[nodiscard]] std::vector<Neighbour> neighbours() const;

    /// The runs that are known to be needed beforehand, so that threads can share them.
    [[nodiscard]] std::size_t parts() const { return apart_.size() + (lifted_.empty() ? 0 : 1); }
    void run(std::size_t part);

    [[nodiscard]] std::vector<Totals> finish(const SpanRun& run, const Totals& totals);

private:
    struct Difference {
        Direction direction;
        double distance = 0;
        std::optional<Totals> totals = std::nullopt;  ///< At that distance.
        std::optional<Totals> derivative = std::nullopt;
    };

    [[nodiscard]] Neighbour along(const Direction& direction, double share) const;
    [[nodiscard]] bool shares_bases(const HourlyModel& model, const Neighbour& neighbour) const;
    [[nodiscard]] std::optional<std::size_t> technology_to_lift(const Direction& direction) const;
    [[nodiscard]] double peak_load_mw(std::size_t zone) const;
    void run_apart(std::size_t index);
    void run_lifted();

    System system_;
    Inputs inputs_;
    Options options_;
    std::vector<Difference> differences_;
    std::vector<std::size_t> beside_;
    std::vector<std::size_t> lifted_;
    std::vector<std::size_t> apart_;
};

}  // namespace smart_invest::detail
