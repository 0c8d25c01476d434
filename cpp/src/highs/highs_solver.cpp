#include "highs/highs_solver.hpp"

#include <algorithm>
#include <cmath>

namespace smart_invest::detail {
namespace {

/// HiGHS's tolerances are absolute, so it is given the LP in a unit that brings its scale near
/// 2^17.
constexpr int scale_exponent = 17;
/// In that unit: a variable this near a bound is on it, and this much less demand moves it off.
constexpr double on_bound = 1e-7;
constexpr double less_demand = 1e-4;
constexpr double least_rate = 1e-9;

}  // namespace

HighsSolver::HighsSolver(const HourlyLp& lp, const std::atomic<bool>* stop)
    : lp_(&lp),
      bands_(lp),
      model_(stop),
      basic_(bands_.row_lower.size()),
      rates_(basic_.size()),
      prices_(lp.prices()) {}

bool HighsSolver::send() {
    unit_mw_ = std::ldexp(1.0, std::ilogb(lp_->scale) - scale_exponent);
    bands_.patch(unit_mw_);
    passed_ = passed_ ? send_changes() : model_.pass(bands_.arrays());
    return passed_;
}

bool HighsSolver::find_optimum(bool with_price) {
    pivots_ = 0;
    if (!run()) {
        return false;
    }
    values_.assign(model_.column_values(), model_.column_values() + bands_.column_lower.size());
    row_values_.assign(model_.row_values(), model_.row_values() + basic_.size());
    return !with_price || price_hour();
}

bool HighsSolver::send_changes() {
    const BandLp::Changes& changes = bands_.changes;
    return model_.set_column_bounds(static_cast<int>(changes.columns.size()),
                                    changes.columns.data(), changes.lower.data(),
                                    changes.upper.data()) &&
           model_.set_costs(static_cast<int>(changes.repriced.size()), changes.repriced.data(),
                            changes.costs.data()) &&
           model_.set_row_bounds(bands_.row_lower.data(), bands_.row_upper.data());
}

bool HighsSolver::run() {
    const bool solved = model_.solve();
    pivots_ += static_cast<std::size_t>(std::max(model_.iterations(), 0));
    return solved;
}

bool HighsSolver::price_hour() {
    has_moved_ = false;
    for (std::size_t i = 0; i < prices_.size(); ++i) {
        const std::size_t row = lp_->priced_row(i) * lp_->horizon;
        const double lower = bands_.row_lower[row];
        const double upper = bands_.row_upper[row];
        const std::optional<Response> response = respond(row);
        if (!response) {
            return false;
        }
        prices_[i] = response->price();
        bands_.row_lower[row] = lower;
        bands_.row_upper[row] = upper;
    }
    return true;
}

/// Follows a little less demand, or requirement, in a row. If this basis may not be able to,
/// solves for one that can.
std::optional<Response> HighsSolver::respond(std::size_t row) {
    const auto read_rates = [&] {
        return model_.basis_response(static_cast<int>(row), basic_.data(), rates_.data());
    };
    if (!read_rates()) {
        return std::nullopt;
    }
    if (has_moved_ || blocked()) {
        has_moved_ = true;
        bands_.row_lower[row] -= less_demand;
        bands_.row_upper[row] -= less_demand;
        if (!model_.set_row_bounds(bands_.row_lower.data(), bands_.row_upper.data()) || !run() ||
            !read_rates()) {
            return std::nullopt;
        }
    }
    Response response;
    for (std::size_t i = 0; i < basic_.size(); ++i) {
        if (basic_[i] >= 0) {
            const auto j = static_cast<std::size_t>(basic_[i]);
            response.add(*lp_, bands_.column_segments[j], bands_.added_price[j], rates_[i]);
        }
    }
    return response;
}

/// Whether this basis cannot follow less demand.
bool HighsSolver::blocked() const {
    for (std::size_t i = 0; i < basic_.size(); ++i) {
        const bool is_row = basic_[i] < 0;
        const auto k = static_cast<std::size_t>(is_row ? -1 - basic_[i] : basic_[i]);
        // A row's logical is the negative of its value.
        const double rate = is_row ? rates_[i] : -rates_[i];
        const double value = is_row ? row_values_[k] : values_[k];
        const double room = rate > 0 ? (is_row ? bands_.row_upper : bands_.column_upper)[k] - value
                                     : value - (is_row ? bands_.row_lower : bands_.column_lower)[k];
        if (std::abs(rate) > least_rate && room < on_bound) {
            return true;
        }
    }
    return false;
}

}  // namespace smart_invest::detail
