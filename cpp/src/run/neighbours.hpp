#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "run/dispatcher.hpp"

namespace smart_invest::detail {

/// The system a short way along a direction.
struct Neighbour {
    System system;
    double distance;  ///< In multiples of the direction.
    double mw;        ///< About how far that moves a value of the LP.
};

/// Runs a system's neighbours beside it, through the bases that were found for the system itself.
///
/// Sizes, theta and trust move only the LP's bounds, breakpoints and demand, and under one basis
/// the optimum is linear in those. So a neighbour takes no pivot, and its difference from the
/// system is the tangent of the run. It is patched and settled by the same code, so every kind has
/// gradients.
class Neighbours {
public:
    /// Whether two LPs have the same columns and slopes, so that a basis of one fits the other.
    [[nodiscard]] static bool are_alike(const HourlyLp& a, const HourlyLp& b);

    /// `centre` must outlive it.
    Neighbours(const Dispatcher& centre, std::span<const Neighbour> neighbours);

    /// Takes each through the hour that the centre has just settled. `basis` may be null.
    void step(const BasisSolver* basis, std::span<const double> load_mw,
              std::span<const double> variable);

    [[nodiscard]] std::size_t size() const { return dispatchers_.size(); }
    [[nodiscard]] Dispatcher& operator[](std::size_t index) { return dispatchers_[index]; }

    /// Whether one has met an hour whose basis it could not share: the system is on a kink in that
    /// direction, or HiGHS solved the hour. Its figures then mean nothing.
    [[nodiscard]] bool is_lost(std::size_t index) const { return lost_[index]; }

private:
    class Follower;

    const Dependence& dependence(const BasisSolver& basis, std::size_t family, std::size_t lead);

    const Dispatcher* centre_;
    std::span<const Neighbour> neighbours_;
    std::deque<Dispatcher> dispatchers_;
    std::vector<bool> lost_;
    // By family and lead. The first neighbour to need one in an hour reads it off the basis.
    std::vector<Dependence> dependences_;
    std::vector<std::size_t> read_in_step_;
    std::size_t steps_ = 0;
};

}  // namespace smart_invest::detail
