#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "run/dispatcher.hpp"

namespace smart_invest::detail {

/// The system a short way along a direction.
struct Neighbour {
    /// How it takes each hour from the system's basis.
    enum class Method : std::uint8_t {
        read,    ///< Its few settled values are read off. On a kink it is lost.
        follow,  ///< All its values are worked out. On a kink the hour is solved.
        solve,   ///< Every hour is solved, since its LP has other columns.
    };

    System system;
    double distance;  ///< In multiples of the direction.
    double mw;        ///< About how far that moves a value of the LP.
    Method method = Method::read;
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

    /// All must outlive it.
    Neighbours(const Dispatcher& centre, const Solvers& solvers,
               std::span<const Neighbour> neighbours);

    /// Takes each through the hour that the centre has just settled.
    void step(const Window& window);

    [[nodiscard]] std::size_t size() const { return members_.size(); }
    [[nodiscard]] Dispatcher& operator[](std::size_t index) { return members_[index].dispatcher; }

    /// Whether one has met an hour whose basis it could not share, because the system is on a kink
    /// in that direction. Its figures then mean nothing.
    [[nodiscard]] bool is_lost(std::size_t index) const { return members_[index].is_lost; }

private:
    class Reader;

    struct Member {
        Member(const Dispatcher& centre, const Neighbour& neighbour);

        /// Notes what its own sizes move, and spares its model the rest.
        void compare_with(const Dispatcher& centre);
        /// Lists the families whose breakpoints may differ from the centre's in this hour.
        void find_moved(const HourlyLp& centre);

        Dispatcher dispatcher;
        Neighbour::Method method;
        NearbyLp nearby;
        std::optional<Solvers> solvers;  ///< From the first hour that it has to solve.
        double mw;
        std::vector<bool> is_always_moved;  ///< By family: whether its own sizes differ.
        std::vector<bool> is_as_centre;     ///< By zone: whether its merit order is the centre's.
        bool is_lost = false;
    };

    void patch(Member& member, const Window& window) const;
    void solve(Member& member, const Window& window) const;
    void follow_highs(Member& member, const Window& window) const;
    const Dependence& dependence(BasisSolver& basis, std::size_t family, std::size_t lead);

    const Dispatcher* centre_;
    const Solvers* solvers_;
    std::deque<Member> members_;
    // By family and lead. The first neighbour to need one in an hour reads it off the basis.
    std::vector<Dependence> dependences_;
    std::vector<std::size_t> read_in_step_;
    std::size_t steps_ = 0;
};

}  // namespace smart_invest::detail
