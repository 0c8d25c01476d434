#include "run/derivatives.hpp"

#include <algorithm>
#include <cmath>

#include "checks.hpp"
#include "run/ledger.hpp"

namespace smart_invest::detail {
namespace {

// A difference is this share of the peak load, or of the size if that is more. The run is piecewise
// linear, so only rounding sets these, and a neighbour that is solved has more of that.
constexpr double share_beside = 1e-8;
constexpr double share_apart = 1e-6;
/// An entry that a neighbour changes by more than this share of itself has kinks in between.
constexpr double most_change = 0.01;

Totals run_whole(SpanRun& run) {
    for (std::size_t part = 0; part < run.parts(); ++part) {
        run.run(part);
    }
    return run.finish().totals;
}

}  // namespace

Derivatives::Derivatives(const System& system, const Inputs& inputs, const Options& options,
                         std::span<const Direction> directions)
    : system_(system), inputs_(inputs), options_(options) {
    if (directions.empty()) {
        return;
    }
    options_.hourly = false;
    const HourlyModel model(system);
    const bool is_greedy = options.solver == Solver::automatic && Greedy::of(system, inputs);
    const bool has_bases = !is_greedy && Solvers::uses_ring(options.solver, model.lp());
    const HourlyModel as_run(system, options.solver == Solver::automatic);
    is_large_ = has_bases && !Solvers::has_explicit_inverse(options.solver, as_run.lp());
    for (std::size_t i = 0; i < directions.size(); ++i) {
        const Direction& direction = directions[i];
        const std::size_t length = system.point().size();
        require_count(direction.size(), length, length, "the length of direction ", i);
        require_each(direction, any_number, "direction ", i);
        if (std::ranges::all_of(direction, [](double change) { return change == 0; })) {
            throw InputError(text("direction ", i, " is all zeros"));
        }
        const Neighbour near = along(direction, share_beside);
        const bool fits = has_bases && !starts_from_zero(near) &&
                          Neighbours::are_alike(model.lp(), HourlyModel(near.system).lp());
        (fits || is_large_ ? beside_ : apart_).push_back(i);
        differences_.push_back({direction, fits ? near : solved_along(direction)});
    }
}

std::vector<Neighbour> Derivatives::neighbours() const {
    std::vector<Neighbour> found;
    found.reserve(beside_.size());
    for (const std::size_t index : beside_) {
        found.push_back(differences_[index].neighbour);
    }
    return found;
}

std::vector<Totals> Derivatives::finish(const SpanRun& run, const Totals& totals) {
    take_totals(run);
    for (const std::size_t index : beside_) {
        differences_[index].neighbour = solved_along(differences_[index].direction);
    }
    if (is_large_ && beside_.size() > 1) {
        SpanRun again(system_, inputs_, options_, neighbours());
        run_whole(again);
        take_totals(again);
    }
    std::vector<Totals> derivatives;
    for (std::size_t i = 0; i < differences_.size(); ++i) {
        if (!differences_[i].totals) {
            run_apart(i);
        }
        Totals change = differences_[i].totals.value_or(totals);
        add(change, totals, -1);
        Totals& derivative = derivatives.emplace_back(empty_result(system_, 0, false).totals);
        add(derivative, change, 1 / differences_[i].neighbour.distance);
    }
    return derivatives;
}

/// Leaves in `beside_` only the neighbours that the run lost.
void Derivatives::take_totals(const SpanRun& run) {
    for (std::size_t k = 0; k < beside_.size(); ++k) {
        differences_[beside_[k]].totals = run.totals_of(k);
    }
    std::erase_if(beside_, [&](std::size_t i) { return differences_[i].totals.has_value(); });
}

Neighbour Derivatives::along(const Direction& direction, double share) const {
    std::vector point(system_.point().begin(), system_.point().end());
    double peak_mw = inputs_.load_mw.peak();
    for (const Series& load_mw : std::span(inputs_.variable).last(balance_count(system_) - 1)) {
        peak_mw = std::max(peak_mw, load_mw.peak());
    }
    peak_mw = peak_mw > 0 ? peak_mw : std::max(std::ranges::max(point), 1.0);
    double distance = infinity;
    double largest_mw = peak_mw;
    for (std::size_t i = 0; i < point.size(); ++i) {
        if (direction[i] != 0) {
            const bool is_size = system_.entries()[i].is_size;
            const double scale = is_size ? std::max(peak_mw, point[i]) : 1;
            distance = std::min(distance, share * scale / std::abs(direction[i]));
            largest_mw = std::max(largest_mw, is_size ? scale : 0);
        }
    }
    for (std::size_t i = 0; i < point.size(); ++i) {
        point[i] += distance * direction[i];
    }
    return {system_.at(point), distance, share * largest_mw};
}

Neighbour Derivatives::solved_along(const Direction& direction) const {
    Neighbour neighbour = along(direction, share_apart);
    neighbour.is_solved = true;
    return neighbour;
}

bool Derivatives::starts_from_zero(const Neighbour& neighbour) const {
    const auto point = system_.point();
    for (std::size_t i = 0; i < point.size(); ++i) {
        if (std::abs(neighbour.system.point()[i] - point[i]) > most_change * std::abs(point[i])) {
            return true;
        }
    }
    return false;
}

void Derivatives::run_apart(std::size_t index) {
    Difference& difference = differences_[index];
    SpanRun run(difference.neighbour.system, inputs_, options_);
    difference.totals = run_whole(run);
}

}  // namespace smart_invest::detail
