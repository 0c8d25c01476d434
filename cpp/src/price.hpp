#pragma once

#include "hourly_lp.hpp"

namespace smart_invest::detail {

/// Amounts below this share of the LP's scale are a solver's rounding.
inline constexpr double noise_share = 1e-11;

/// How the plan follows a small fall of a zone's demand, or of a reserve's requirement, at lead 0.
///
/// The price is what that MWh saves, so that a unit that is running sets it. What one more would
/// cost is no guide: commitments equal the plan exactly, so an idle peaker would always serve it.
class Response {
public:
    /// Adds a segment whose value changes at `rate` with the demand.
    void add(const HourlyLp& lp, const Segment& segment, double added_price, double rate) {
        usd_per_mwh_ += rate * (segment.price + added_price);
        unserved_rate_ += segment.label == lp.unserved_label ? rate : 0;
    }

    /// Without the tie terms, and with spill at no cost. A plan may shed load later rather than
    /// spill that MWh now, but it could be spilled for nothing.
    [[nodiscard]] double price() const {
        constexpr double least_rate = 1e-9;
        return unserved_rate_ < -least_rate ? 0 : usd_per_mwh_;
    }

private:
    double usd_per_mwh_ = 0;
    double unserved_rate_ = 0;
};

}  // namespace smart_invest::detail
