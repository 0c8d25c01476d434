#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "run/neighbours.hpp"
#include "run/span_run.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::detail {

/// A run's derivatives. Each is read off the run's own bases if it can be.
///
/// They do not fit at a size of 0 or on a kink. In a large system, such hours are solved from them.
/// Otherwise that derivative has a run of its own, as on the greedy path and with HiGHS.
class Derivatives {
public:
    /// Throws InputError for a direction that is empty, or that leaves the points allowed.
    Derivatives(const System& system, const Inputs& inputs, const Options& options,
                std::span<const Direction> directions);

    /// For the system's run to take along.
    [[nodiscard]] std::vector<Neighbour> neighbours() const;

    /// The runs that are known to be needed beforehand, so that threads can share them.
    [[nodiscard]] std::size_t parts() const { return apart_.size(); }
    void run(std::size_t part) { run_apart(apart_[part]); }

    [[nodiscard]] std::vector<Totals> finish(const SpanRun& run, const Totals& totals);

private:
    struct Difference {
        Direction direction;
        Neighbour neighbour;
        std::optional<Totals> totals = std::nullopt;  ///< The neighbour's.
    };

    [[nodiscard]] Neighbour along(const Direction& direction, double share) const;
    [[nodiscard]] std::optional<Neighbour> beside(const HourlyLp& lp, bool is_large,
                                                  const Direction& direction) const;
    [[nodiscard]] bool starts_from_zero(const Neighbour& neighbour) const;
    void run_apart(std::size_t index);

    System system_;
    Inputs inputs_;
    Options options_;
    std::vector<Difference> differences_;
    std::vector<std::size_t> beside_;
    std::vector<std::size_t> apart_;
};

}  // namespace smart_invest::detail
