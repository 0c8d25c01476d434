#include "highs/highs_solver.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "highs/band_lp.hpp"
#include "highs/highs_model.hpp"
#include "price.hpp"

namespace smart_invest::detail {
namespace {

/// HiGHS's tolerances are absolute, so it is given the LP in a unit that brings its scale near
/// 2^17.
constexpr int scale_exponent = 17;
/// In that unit: a variable this near a bound is on it, and this much less demand moves it off.
constexpr double on_bound = 1e-7;
constexpr double less_demand = 1e-4;
constexpr double least_rate = 1e-9;

class HighsSolver final : public LpSolver {
public:
    explicit HighsSolver(const HourlyLp& lp)
        : lp_(&lp),
          bands_(lp),
          basic_(bands_.row_lower.size()),
          rates_(basic_.size()),
          prices_(lp.zones) {}

    bool solve(bool with_price) override {
        pivots_ = 0;
        unit_mw_ = std::ldexp(1.0, std::ilogb(lp_->scale) - scale_exponent);
        bands_.patch(unit_mw_);
        passed_ = passed_ ? send_changes() : model_.pass(bands_.arrays());
        if (!passed_ || !run()) {
            return false;
        }
        values_.assign(model_.column_values(), model_.column_values() + bands_.column_lower.size());
        row_values_.assign(model_.row_values(), model_.row_values() + basic_.size());
        return !with_price || price_hour();
    }

    bool solve_again(bool with_price) override { return solve(with_price); }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        return bands_.value(family, lead, values_, row_values_) * unit_mw_;
    }

    [[nodiscard]] double price(std::size_t zone) const override { return prices_[zone]; }
    [[nodiscard]] std::size_t pivots() const override { return pivots_; }

private:
    bool send_changes() {
        const BandLp::Changes& changes = bands_.changes;
        return model_.set_column_bounds(static_cast<int>(changes.columns.size()),
                                        changes.columns.data(), changes.lower.data(),
                                        changes.upper.data()) &&
               model_.set_costs(static_cast<int>(changes.repriced.size()), changes.repriced.data(),
                                changes.costs.data()) &&
               model_.set_row_bounds(bands_.row_lower.data(), bands_.row_upper.data());
    }

    bool run() {
        const bool solved = model_.solve();
        pivots_ += static_cast<std::size_t>(std::max(model_.iterations(), 0));
        return solved;
    }

    bool price_hour() {
        has_moved_ = false;
        for (std::size_t zone = 0; zone < prices_.size(); ++zone) {
            const std::size_t row = zone * lp_->horizon;
            const double demand = bands_.row_lower[row];
            const std::optional<Response> response = respond(row, demand);
            if (!response) {
                return false;
            }
            prices_[zone] = response->price();
            bands_.row_lower[row] = bands_.row_upper[row] = demand;
        }
        return true;
    }

    /// Follows a little less than `demand` in a balance row. If this basis may not be able to,
    /// solves for one that can.
    std::optional<Response> respond(std::size_t row, double demand) {
        const auto read_rates = [&] {
            return model_.basis_response(static_cast<int>(row), basic_.data(), rates_.data());
        };
        if (!read_rates()) {
            return std::nullopt;
        }
        if (has_moved_ || blocked()) {
            has_moved_ = true;
            bands_.row_lower[row] = bands_.row_upper[row] = demand - less_demand;
            if (!model_.set_row_bounds(bands_.row_lower.data(), bands_.row_upper.data()) ||
                !run() || !read_rates()) {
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
    [[nodiscard]] bool blocked() const {
        for (std::size_t i = 0; i < basic_.size(); ++i) {
            const bool is_row = basic_[i] < 0;
            const auto k = static_cast<std::size_t>(is_row ? -1 - basic_[i] : basic_[i]);
            // A row's logical is the negative of its value.
            const double rate = is_row ? rates_[i] : -rates_[i];
            const double value = is_row ? row_values_[k] : values_[k];
            const double room = rate > 0
                                    ? (is_row ? bands_.row_upper : bands_.column_upper)[k] - value
                                    : value - (is_row ? bands_.row_lower : bands_.column_lower)[k];
            if (std::abs(rate) > least_rate && room < on_bound) {
                return true;
            }
        }
        return false;
    }

    const HourlyLp* lp_;
    BandLp bands_;
    HighsModel model_;
    std::vector<double> values_;
    std::vector<double> row_values_;
    std::vector<int> basic_;
    std::vector<double> rates_;
    std::vector<double> prices_;
    double unit_mw_ = 1;
    std::size_t pivots_ = 0;
    bool passed_ = false;
    bool has_moved_ = false;  ///< From this hour's optimum, for a price.
};

}  // namespace

std::unique_ptr<LpSolver> make_highs_solver(const HourlyLp& lp) {
    return std::make_unique<HighsSolver>(lp);
}

}  // namespace smart_invest::detail
