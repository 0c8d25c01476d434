#include "run/derivatives.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "checks.hpp"
#include "model/kinds.hpp"
#include "run/ledger.hpp"

namespace smart_invest::detail {
namespace {

// A difference is this share of the peak load, or of the size if that is more. The run is piecewise
// linear, so only rounding sets these, and a run of its own has more of that.
constexpr double share_beside = 1e-8;
constexpr double share_apart = 1e-6;
/// An entry that a neighbour changes by more than this share of itself has kinks in between.
constexpr double most_change = 0.01;

void run_parts(auto& work) {
    for (std::size_t part = 0; part < work.parts(); ++part) {
        work.run(part);
    }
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
    std::vector<bool> is_lifted(system.technologies().size());
    for (std::size_t i = 0; i < directions.size(); ++i) {
        const Direction& direction = directions[i];
        const std::size_t length = system.point().size();
        require_count(direction.size(), length, length, "the length of direction ", i);
        require_each(direction, any_number, "direction ", i);
        if (std::ranges::all_of(direction, [](double change) { return change == 0; })) {
            throw InputError(text("direction ", i, " is all zeros"));
        }
        const Neighbour near = along(direction, share_beside);
        differences_.push_back({.direction = direction, .distance = near.distance});
        const auto technology = technology_to_lift(direction);
        if (has_bases && shares_bases(model, near)) {
            beside_.push_back(i);
        } else if (has_bases && technology && !is_lifted[*technology]) {
            // Two sizes of one technology would help each other, so only one is lifted.
            is_lifted[*technology] = true;
            lifted_.push_back(i);
        } else {
            apart_.push_back(i);
        }
    }
    if (lifted_.size() == 1) {
        apart_.push_back(lifted_.back());
        lifted_.clear();
    }
}

void Derivatives::run(std::size_t part) {
    if (part < apart_.size()) {
        run_apart(apart_[part]);
    } else {
        run_lifted();
    }
}

std::vector<Neighbour> Derivatives::neighbours() const {
    std::vector<Neighbour> found;
    found.reserve(beside_.size());
    for (const std::size_t index : beside_) {
        found.push_back(along(differences_[index].direction, share_beside));
    }
    return found;
}

std::vector<Totals> Derivatives::finish(const SpanRun& run, const Totals& totals) {
    for (std::size_t k = 0; k < beside_.size(); ++k) {
        differences_[beside_[k]].totals = run.totals_of(k);
    }
    std::vector<Totals> derivatives;
    for (std::size_t i = 0; i < differences_.size(); ++i) {
        if (const auto& known = differences_[i].derivative) {
            derivatives.push_back(*known);
            continue;
        }
        if (!differences_[i].totals) {
            run_apart(i);
        }
        Totals change = differences_[i].totals.value_or(totals);
        add(change, totals, -1);
        Totals& derivative = derivatives.emplace_back(empty_result(system_, 0, false).totals);
        add(derivative, change, 1 / differences_[i].distance);
    }
    return derivatives;
}

Neighbour Derivatives::along(const Direction& direction, double share) const {
    std::vector point(system_.point().begin(), system_.point().end());
    double peak_mw = 0;
    for (std::size_t zone = 0; zone < balance_count(system_); ++zone) {
        peak_mw = std::max(peak_mw, peak_load_mw(zone));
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

/// A size may grow from next to nothing only within a merit order, where it has no columns.
bool Derivatives::shares_bases(const HourlyModel& model, const Neighbour& neighbour) const {
    const HourlyModel other(neighbour.system);
    const auto point = system_.point();
    for (std::size_t i = 0; i < point.size(); ++i) {
        const auto is_its_own = [&](const HourlyModel::Part& part) {
            return part.technology == system_.entries()[i].technology;
        };
        if (std::abs(neighbour.system.point()[i] - point[i]) > most_change * std::abs(point[i]) &&
            std::ranges::any_of(other.parts_with_columns(), is_its_own)) {
            return false;
        }
    }
    return Neighbours::are_alike(model.lp(), other.lp());
}

/// The technology that a direction builds from nothing, if it does only that. Tiny technologies
/// leave prices as they are, and so do not affect each other, except in a zone that has no load.
std::optional<std::size_t> Derivatives::technology_to_lift(const Direction& direction) const {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < direction.size(); ++i) {
        if (direction[i] == 0) {
            continue;
        }
        const auto& entry = system_.entries()[i];
        if (!entry.is_size || system_.point()[i] != 0 || (found && found != entry.technology)) {
            return std::nullopt;
        }
        found = entry.technology;
    }
    if (!found || peak_load_mw(system_.zone_of(*found)) == 0) {
        return std::nullopt;
    }
    const auto other_zone = traits_of(system_.technologies()[*found]).other_zone;
    const bool has_load =
        !other_zone || peak_load_mw(system_.zone_named(std::string(*other_zone))) > 0;
    return has_load ? found : std::nullopt;
}

double Derivatives::peak_load_mw(std::size_t zone) const {
    const auto later_zones = std::span(inputs_.variable).last(balance_count(system_) - 1);
    return (zone == 0 ? inputs_.load_mw : later_zones[zone - 1]).peak();
}

void Derivatives::run_apart(std::size_t index) {
    Difference& difference = differences_[index];
    const Neighbour neighbour = along(difference.direction, share_apart);
    SpanRun run(neighbour.system, inputs_, options_);
    run_parts(run);
    difference.totals = run.finish().totals;
    difference.distance = neighbour.distance;
}

void Derivatives::run_lifted() {
    std::vector point(system_.point().begin(), system_.point().end());
    std::vector<Direction> directions;
    for (const std::size_t index : lifted_) {
        const Direction& direction = directions.emplace_back(differences_[index].direction);
        // Sizes in irrational ratios put no kink at the lifted point.
        const double ratio = 1 + std::fmod(std::numbers::phi * static_cast<double>(index + 1), 1);
        const double distance = 2 * ratio * differences_[index].distance / most_change;
        for (std::size_t i = 0; i < point.size(); ++i) {
            point[i] += distance * direction[i];
        }
    }
    const System system = system_.at(point);
    Derivatives there(system, inputs_, options_, directions);
    SpanRun run(system, inputs_, options_, there.neighbours());
    run_parts(there);
    run_parts(run);
    std::vector<Totals> derivatives = there.finish(run, run.finish().totals);
    for (std::size_t k = 0; k < lifted_.size(); ++k) {
        differences_[lifted_[k]].derivative = std::move(derivatives[k]);
    }
}

}  // namespace smart_invest::detail
