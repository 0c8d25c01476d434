#include "run/derivatives.hpp"

#include <algorithm>
#include <cmath>
#include <variant>

#include "checks.hpp"
#include "run/ledger.hpp"

namespace smart_invest::detail {
namespace {

// A difference is this share of the peak load, or of the size if that is more. The run is piecewise
// linear, so only rounding sets these, and a neighbour that is solved has more of that.
constexpr double share_beside = 1e-7;
constexpr double share_beside_tiny = 1e-8;  // for a size that the first would change too much
constexpr double share_apart = 1e-6;
/// An entry that a neighbour changes by more than this share of itself has kinks in between.
constexpr double most_change = 0.01;

/// Online plant that cannot turn down is on a kink in every hour, at leads that are not settled.
/// Only a neighbour that works out all its values sees that.
bool is_always_on_a_kink(const System& system) {
    return std::ranges::any_of(system.technologies(), [](const Technology& each) {
        const auto* slow = std::get_if<Slow>(&each.kind);
        return slow != nullptr && slow->online && slow->online->min_output == 1;
    });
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
    const bool is_large = !Solvers::has_explicit_inverse(options.solver, as_run.lp());
    for (std::size_t i = 0; i < directions.size(); ++i) {
        const Direction& direction = directions[i];
        const std::size_t length = system.point().size();
        require_count(direction.size(), length, length, "the length of direction ", i);
        require_each(direction, any_number, "direction ", i);
        if (std::ranges::all_of(direction, [](double change) { return change == 0; })) {
            throw InputError(text("direction ", i, " is all zeros"));
        }
        const auto near = has_bases ? beside(model.lp(), is_large, direction) : std::nullopt;
        (near ? beside_ : apart_).push_back(i);
        differences_.push_back({direction, near ? *near : along(direction, share_apart)});
    }
}

/// Only in a large system is an hour much quicker to solve from a nearby basis than from the last.
std::optional<Neighbour> Derivatives::beside(const HourlyLp& lp, bool is_large,
                                             const Direction& direction) const {
    Neighbour near = along(direction, share_beside);
    if (starts_from_zero(near) && !is_large) {
        near = along(direction, share_beside_tiny);
    }
    const bool is_alike = Neighbours::are_alike(lp, HourlyModel(near.system).lp());
    if (!is_large) {
        near.method = is_always_on_a_kink(system_) ? Neighbour::Method::follow : near.method;
        return is_alike && !starts_from_zero(near) ? std::optional(near) : std::nullopt;
    }
    if (!is_alike) {
        near = along(direction, share_apart);
    }
    near.method = is_alike ? Neighbour::Method::follow : Neighbour::Method::solve;
    return near;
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
    for (std::size_t k = 0; k < beside_.size(); ++k) {
        differences_[beside_[k]].totals = run.totals_of(k);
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
    difference.neighbour = along(difference.direction, share_apart);
    SpanRun run(difference.neighbour.system, inputs_, options_);
    for (std::size_t part = 0; part < run.parts(); ++part) {
        run.run(part);
    }
    difference.totals = run.finish().totals;
}

}  // namespace smart_invest::detail
