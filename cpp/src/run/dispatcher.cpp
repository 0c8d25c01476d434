#include "run/dispatcher.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "checks.hpp"
#include "model/kinds.hpp"
#include "price.hpp"
#include "ring/ring_simplex.hpp"

namespace smart_invest::detail {
namespace {

/// Up to the first, the explicit inverse was measured to be the faster. At the second it takes
/// 500 MB a thread.
constexpr std::size_t automatic_explicit_rows = 600;
constexpr std::size_t most_explicit_rows = 8192;

State first_state(const System& system) {
    const std::size_t count = system.technologies().size();
    State state{.level_mwh = std::vector(count, 0.0),
                .output_mw = std::vector(count, 0.0),
                .committed_mw = std::vector<std::vector<double>>(count)};
    for (std::size_t i = 0; i < count; ++i) {
        state.committed_mw[i].assign(traits_of(system.technologies()[i]).commitments,
                                     system.available(i));
    }
    return state;
}

}  // namespace

void check_stop(const std::atomic<bool>* stop) {
    if (is_set(stop)) {
        throw Stopped("the run was stopped");
    }
}

Dispatcher::Dispatcher(System given, bool may_shorten)
    : system(std::move(given)),
      model(system, may_shorten),
      settlement(system, model),
      state(first_state(system)),
      theta(system.operation().theta) {
    dispatch.technologies.resize(system.technologies().size());
    dispatch.zones.resize(system.zones().size());
    dispatch.reserves.resize(system.reserves().size());
}

bool Solvers::uses_ring(Solver solver, const HourlyLp& lp) {
    return solver != Solver::highs && fits_ring(lp);
}

bool Solvers::has_explicit_inverse(Solver solver, const HourlyLp& lp) {
    return solver != Solver::sparse &&
           lp.rows() <= (solver == Solver::ring ? most_explicit_rows : automatic_explicit_rows);
}

Solvers::Solvers(Dispatcher& dispatcher, const SolverOptions& options,
                 const std::atomic<bool>* stop)
    : dispatcher_(&dispatcher),
      waste_(dispatcher.system, dispatcher.model),
      limits_{options.pivot_limit, stop},
      prices_(options.prices) {
    const HourlyLp& lp = dispatcher.model.lp();
    if (uses_ring(options.solver, lp)) {
        auto ring = has_explicit_inverse(options.solver, lp) ? make_explicit_simplex(lp, limits_)
                                                             : make_sparse_simplex(lp, limits_);
        basis_ = ring.get();
        ring_ = std::move(ring);
    }
}

Solvers::Solvers(Dispatcher& dispatcher, const Solvers& centre)
    : dispatcher_(&dispatcher),
      waste_(dispatcher.system, dispatcher.model),
      ring_(make_nearby_simplex(dispatcher.model.lp(), centre.limits_, *centre.basis_)),
      limits_(centre.limits_),
      prices_(false) {}

void Solvers::step(std::span<const double> load_mw, std::span<const double> variable) {
    dispatcher_->patch(load_mw, variable);
    dispatcher_->dispatch.pivots = 0;
    solve(false);
    // Each round closes flows that were running, so it comes to an end.
    for (auto wasting = waste_.find(*solution_); !wasting.empty();
         wasting = waste_.find(*solution_)) {
        for (const std::size_t family : wasting) {
            dispatcher_->model.close(family);
        }
        solve(true);
    }
    dispatcher_->settle(*solution_);
    set_prices();
    if (!dispatcher_->dispatch.reserves.empty()) {
        set_reserve_prices();
    }
}

void Solvers::set_prices() const {
    Dispatch& dispatch = dispatcher_->dispatch;
    const auto price = [&](std::size_t zone, double load_mw, double unserved_mw) {
        if (!prices_) {
            return std::numeric_limits<double>::quiet_NaN();
        }
        // Where all the load is shed, a MWh less of it frees no power, whatever that is worth.
        const double noise_mw = noise_share * dispatcher_->model.lp().scale;
        const bool is_all_shed = unserved_mw > 0 && unserved_mw > load_mw - noise_mw;
        return is_all_shed ? dispatcher_->system.operation().unserved_usd_per_mwh
                           : solution_->price(zone);
    };
    dispatch.price_usd_per_mwh =
        dispatch.zones.empty() ? price(0, dispatch.load_mw, dispatch.unserved_mw) : 0;
    const System& system = dispatcher_->system;
    for (std::size_t i = 0; i < dispatch.zones.size(); ++i) {
        Dispatch::Zone& zone = dispatch.zones[i];
        zone.price_usd_per_mwh = price(i, zone.load_mw, zone.unserved_mw);
        if (system.is_electric(i)) {
            const std::size_t electric = dispatch.zones.size() - system.non_electric_zones().size();
            const double weight = dispatch.load_mw > 0 ? zone.load_mw / dispatch.load_mw
                                                       : 1 / static_cast<double>(electric);
            dispatch.price_usd_per_mwh += weight * zone.price_usd_per_mwh;
        }
    }
}

/// A MW less of requirement could still be held, and the last MW could have been left short. So
/// whatever the plan would do with it, it saves from 0 to the price of shortfall.
void Solvers::set_reserve_prices() const {
    Dispatch& dispatch = dispatcher_->dispatch;
    const std::size_t first = dispatcher_->model.lp().zones;
    for (std::size_t i = 0; i < dispatch.reserves.size(); ++i) {
        const double most_usd = dispatcher_->system.reserves()[i].shortfall_usd_per_mwh;
        dispatch.reserves[i].price_usd_per_mwh =
            prices_ ? std::clamp(solution_->price(first + i), 0.0, most_usd)
                    : std::numeric_limits<double>::quiet_NaN();
    }
    dispatcher_->settlement.pay_providers(dispatch);
}

void Solvers::solve(bool is_again) {
    Dispatch& dispatch = dispatcher_->dispatch;
    solution_ = nullptr;
    const bool certified =
        ring_ && (is_again ? ring_->solve_again(prices_) : ring_->solve(prices_));
    dispatch.pivots += ring_ ? ring_->pivots() : 0;
    dispatch.solved_by_highs = !certified;
    if (certified) {
        solution_ = ring_.get();
        return;
    }
    check_stop(limits_.stop);
    if (!highs_) {
        highs_ = std::make_unique<HighsSolver>(dispatcher_->model.lp(), limits_.stop);
    }
    if (!highs_->solve(prices_)) {
        check_stop(limits_.stop);
        throw SolveError(text("HiGHS found no optimum in step ", dispatcher_->state.hour + 1,
                              ", warm or cold; look for sizes or prices that lie many orders of "
                              "magnitude apart"));
    }
    dispatch.pivots += highs_->pivots();
    solution_ = highs_.get();
}

}  // namespace smart_invest::detail
