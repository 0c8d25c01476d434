#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <vector>

#include "highs/band_lp.hpp"
#include "highs/highs_model.hpp"
#include "hourly_lp.hpp"
#include "price.hpp"

namespace smart_invest::detail {

/// HiGHS, warm-started from hour to hour.
class HighsSolver final : public LpSolver {
public:
    /// `lp` must outlive it. A solve fails soon after `stop` is set.
    explicit HighsSolver(const HourlyLp& lp, const std::atomic<bool>* stop = nullptr);

    bool solve(bool with_price) override { return send() && find_optimum(with_price); }
    bool solve_again(bool with_price) override { return solve(with_price); }

    /// From the basis of another, whose LP has the same columns. It gives no prices.
    [[nodiscard]] bool solve_from(const HighsSolver& other) {
        return send() && model_.take_basis(other.model_) && find_optimum(false);
    }

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        return bands_.value(family, lead, values_, row_values_) * unit_mw_;
    }
    [[nodiscard]] double price(std::size_t index) const override { return prices_[index]; }
    [[nodiscard]] std::size_t pivots() const override { return pivots_; }

private:
    bool send();
    bool send_changes();
    bool find_optimum(bool with_price);
    bool run();
    bool price_hour();
    std::optional<Response> respond(std::size_t row);
    [[nodiscard]] bool blocked() const;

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

}  // namespace smart_invest::detail
