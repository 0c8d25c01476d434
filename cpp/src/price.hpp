#pragma once

#include <cstddef>
#include <limits>
#include <optional>

#include "hourly_lp.hpp"

namespace smart_invest::detail {

/// Amounts below this share of the LP's scale are a solver's rounding.
inline constexpr double noise_share = 1e-11;

/// How the plan follows a small change of demand at lead 0.
struct Response {
    double usd_per_mwh = 0;  ///< Without the tie terms, and with spill at no cost.
    bool moves_unserved = false;

    /// Adds a segment whose value changes at `rate` with the demand.
    void add(const HourlyLp& lp, const Segment& segment, double added_price, double rate) {
        constexpr double least_rate = 1e-9;
        usd_per_mwh += rate * (segment.price + added_price);
        moves_unserved |=
            segment.label == lp.unserved_label && (rate > least_rate || rate < -least_rate);
    }
};

/// An hour's price: the cost of one more MWh.
///
/// Commitments and charging are sized exactly to the plan, so that MWh would often be shed although
/// nothing is short. The price is then what one MWh less would save. `respond` takes 1 for more or
/// -1 for less, and gives nothing if it fails. `merit_mw` gives a zone's merit order at a lead.
/// The price is NaN if it hangs on hours that a shortened LP leaves out.
template <typename Respond, typename MeritMw>
std::optional<double> find_price(const HourlyLp& lp, Respond respond, MeritMw merit_mw) {
    const auto plan_sheds = [&] {
        for (std::size_t zone = 0; zone < lp.zones; ++zone) {
            const Family& merit = lp.families[zone];
            for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
                const double served_mw = lp.breakpoint(merit, merit.segment_count() - 1, lead);
                if (merit_mw(zone, lead) - served_mw > noise_share * lp.scale) {
                    return true;
                }
            }
        }
        return false;
    };
    for (const double direction : {1.0, -1.0}) {
        const std::optional<Response> response = respond(direction);
        if (!response) {
            return std::nullopt;
        }
        if (!response->moves_unserved || (direction > 0 && plan_sheds())) {
            return response->usd_per_mwh;
        }
        if (lp.is_shortened) {
            return std::numeric_limits<double>::quiet_NaN();
        }
    }
    // The plan would shed load rather than spill the MWh less. But spilling it costs nothing.
    return 0.0;
}

}  // namespace smart_invest::detail
