#include "run/span_run.hpp"

#include <utility>
#include <variant>

#include "calendar.hpp"
#include "model/kinds.hpp"
#include "run/dispatcher.hpp"
#include "run/ledger.hpp"

namespace smart_invest::detail {
namespace {

/// Beside such a store, a month never meets the run that was carried on from the one before. So
/// running the months apart would only double the work.
bool has_seasonal_store(const System& system, const Inputs& inputs) {
    constexpr double hours_of_peak_load = 100;
    const auto horizon_h = static_cast<double>(system.operation().horizon_h);
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        const Technology& technology = system.technologies()[i];
        const auto* store = std::get_if<Storage>(&technology.kind);
        if (store != nullptr &&
            system.available(i) >
                horizon_h * store_rating(*store, system, i, technology.availability).power.value &&
            system.available(i) > hours_of_peak_load * inputs.load_mw.peak()) {
            return true;
        }
    }
    return false;
}

}  // namespace

SpanRun::SpanRun(const System& system, const Inputs& inputs, const Options& options,
                 std::vector<Neighbour> neighbours)
    : context_{system, inputs, options, nullptr, std::move(neighbours)},
      hours_(inputs.load_mw.hours()),
      result_(empty_result(system, hours_, options.hourly)),
      cyclic_(warmup_hours(system, hours_) > system.operation().warmup_h) {
    context_.hourly = result_.hourly ? &*result_.hourly : nullptr;
    if (options.solver == Solver::automatic) {
        greedy_ = Greedy::of(context_.system, context_.inputs);
    }
    // A month's cyclic warm-up would run through all the other months.
    const Split split = cyclic_ && options.split == Split::months ? Split::exact : options.split;
    // A greedy year is too quick to be worth sharing between threads.
    exact_ = split == Split::exact && !greedy_ && !has_seasonal_store(system, inputs);
    periods_ = exact_ || split == Split::months ? months(hours_) : std::vector{Period{0, hours_}};
    for (std::size_t i = 0; i < periods_.size() && !greedy_; ++i) {
        months_.emplace_back(context_, periods_[i], cyclic_ || (exact_ && i > 0));
    }
    borders_ = std::vector<Border>(greedy_ ? 1 : months_.size());
}

void SpanRun::run(std::size_t part) {
    if (greedy_) {
        check_stop(context_.options.stop);
        for (const Period& period : periods_) {
            greedy_->run(period, result_);
        }
        return;
    }
    months_[part].run();
    borders_[part].first_end = months_[part].end();
    reach_border(part);
    reach_border(part + 1);
}

Result SpanRun::finish() {
    join_months();
    if (cyclic_ && !months_.empty()) {
        // The pass so far was the warm-up. The one that counts stops where it meets that one.
        months_.front().carry(Month::States(months_.back().end()));
        join_months();
    }
    for (const Month& month : months_) {
        month.add_to(result_.totals);
    }
    for (std::size_t i = 0; result_.hourly && i < months_.size() && (i == 0 || !exact_); ++i) {
        result_.hourly->restarts.push_back({periods_[i].begin, months_[i].start()[0].level_mwh});
    }
    sums_ = result_.totals;
    close_books(result_.totals, context_.system, hours_);
    return std::move(result_);
}

std::optional<Totals> SpanRun::totals_of(std::size_t neighbour) const {
    Totals totals = sums_;
    reset(totals);
    for (const Month& month : months_) {
        if (!month.add_difference_to(totals, neighbour)) {
            return std::nullopt;
        }
    }
    add(totals, sums_);
    close_books(totals, context_.neighbours[neighbour].system, hours_);
    return totals;
}

/// Carries a month on from the one before, once both have run. Whichever ends last does it.
void SpanRun::reach_border(std::size_t month) {
    if (exact_ && month > 0 && month < months_.size() && ++borders_[month].sides_run == 2) {
        months_[month].carry(borders_[month - 1].first_end);
    }
}

/// Carries each month on from the one before. That does nothing unless the one before never met its
/// own run, and so ended elsewhere.
void SpanRun::join_months() {
    for (std::size_t month = 1; exact_ && month < months_.size(); ++month) {
        months_[month].carry(months_[month - 1].end());
    }
}

}  // namespace smart_invest::detail
