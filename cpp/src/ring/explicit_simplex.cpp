// Each instance of the simplex has a file of its own, so that they compile side by side.
#include "ring/explicit_inverse.hpp"
#include "ring/ring_simplex.hpp"
#include "ring/rolling_simplex.hpp"

namespace smart_invest::detail {

std::unique_ptr<BasisSolver> make_explicit_simplex(const HourlyLp& lp, const SolveLimits& limits,
                                                   bool portable) {
    return std::make_unique<RollingSimplex<ExplicitInverse>>(lp, limits, portable);
}

}  // namespace smart_invest::detail
