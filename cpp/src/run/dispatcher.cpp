#include "run/dispatcher.hpp"

#include <limits>
#include <utility>

#include "checks.hpp"
#include "highs/highs_solver.hpp"
#include "model/kinds.hpp"
#include "price.hpp"
#include "ring/ring_simplex.hpp"

namespace smart_invest::detail {
namespace {

/// Past this, the ring simplex has little lead over HiGHS and takes hundreds of MB a thread.
constexpr std::size_t automatic_ring_rows = 3072;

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

Dispatcher::Dispatcher(System given, bool may_shorten)
    : system(std::move(given)),
      model(system, may_shorten),
      settlement(system, model),
      state(first_state(system)),
      theta(system.operation().theta) {
    dispatch.technologies.resize(system.technologies().size());
    dispatch.zones.resize(system.zones().size());
}

bool Solvers::uses_ring(Solver solver, const HourlyLp& lp) {
    return solver != Solver::highs && fits_ring(lp) &&
           lp.rows() <= (solver == Solver::ring ? ring_max_rows : automatic_ring_rows);
}

Solvers::Solvers(Dispatcher& dispatcher, const SolverOptions& options)
    : dispatcher_(&dispatcher),
      waste_(dispatcher.system, dispatcher.model),
      prices_(options.prices) {
    if (uses_ring(options.solver, dispatcher.model.lp())) {
        ring_ = make_ring_simplex(dispatcher.model.lp(), options.pivot_limit);
    }
}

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
    for (std::size_t i = 0; i < dispatch.zones.size(); ++i) {
        Dispatch::Zone& zone = dispatch.zones[i];
        zone.price_usd_per_mwh = price(i, zone.load_mw, zone.unserved_mw);
        const double weight = dispatch.load_mw > 0 ? zone.load_mw / dispatch.load_mw
                                                   : 1 / static_cast<double>(dispatch.zones.size());
        dispatch.price_usd_per_mwh += weight * zone.price_usd_per_mwh;
    }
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
    if (!highs_) {
        highs_ = make_highs_solver(dispatcher_->model.lp());
    }
    if (!highs_->solve(prices_)) {
        throw SolveError(text("HiGHS found no optimum in step ", dispatcher_->state.hour + 1,
                              ", warm or cold; look for sizes or prices that lie many orders of "
                              "magnitude apart"));
    }
    dispatch.pivots += highs_->pivots();
    solution_ = highs_.get();
}

}  // namespace smart_invest::detail
