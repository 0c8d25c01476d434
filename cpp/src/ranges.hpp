#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "smart_invest/limits.hpp"

// The values that each key of the model may take. Scenario files are checked against this table
// too.
namespace smart_invest::detail {

/// NaN lies in no range.
struct Range {
    double low = -max_magnitude;
    double high = max_magnitude;
    bool above_low = false;
    bool below_high = false;
    std::string_view wanted = {};  ///< The range in a user's words.

    [[nodiscard]] bool holds(double value) const {
        return (above_low ? value > low : value >= low) &&
               (below_high ? value < high : value <= high);
    }
};

inline constexpr Range any_number{.wanted = "a number"};
inline constexpr Range not_negative{.low = 0, .wanted = "a number of 0 or more"};
inline constexpr Range positive{.low = 0, .above_low = true, .wanted = "a number above 0"};
inline constexpr Range zero_to_one{
    .low = 0, .high = 1, .wanted = "a share from 0 to 1 (90% is 0.9)"};
inline constexpr Range efficiency{.low = 0,
                                  .high = 1,
                                  .above_low = true,
                                  .wanted = "an efficiency above 0 and at most 1 (90% is 0.9)"};
inline constexpr Range hourly_ramp{
    .low = 0, .high = 1, .wanted = "a share of capacity an hour, from 0 to 1 (no limit)"};
inline constexpr Range hourly_share{
    .low = 0, .high = 1, .wanted = "shares of capacity, from 0 to 1"};
inline constexpr Range hourly_mw{.low = 0, .wanted = "finite MW, 0 or more"};

struct KeyRange {
    /// Where two kinds share a key but not its range, the kind comes first: "link.KEY".
    std::string_view key;
    Range range;
    /// The C++ library also takes these values. In a scenario they are most likely a mistake.
    std::optional<Range> in_library = std::nullopt;

    [[nodiscard]] constexpr const Range& widest() const { return in_library ? *in_library : range; }
};

inline constexpr auto key_ranges = std::to_array<KeyRange>({
    // Operation and economics.
    {"theta",
     {.low = 0,
      .high = 100,
      .above_low = true,
      .wanted = "a factor on the load above 0 and at most 100, such as 1.05"},
     Range{.low = 0, .high = 100}},
    {"unserved_usd_per_mwh", positive},
    {"spill_usd_per_mwh", positive},
    {"co2_shadow_usd_per_t", not_negative},
    {"non_renewable_shadow_usd_per_mwh", not_negative},
    {"co2_shadow_blend", zero_to_one},
    {"non_renewable_shadow_blend", zero_to_one},
    {"interest_rate",
     {.low = 0,
      .high = 1,
      .below_high = true,
      .wanted = "a yearly rate from 0 to below 1 (2% is 0.02)"},
     Range{.low = -1, .high = 1, .above_low = true}},
    // Any technology.
    {"capacity", not_negative},
    {"existing", not_negative},
    {"capital_cost", not_negative},
    {"fixed_cost", not_negative},
    {"life_years", positive},
    {"availability", zero_to_one},
    {"incentive_usd_per_mwh", any_number},
    {"cost_usd_per_mwh", any_number},
    // Variable plant.
    {"trust", {.low = 0, .high = 100, .wanted = "a factor from 0 to 100, such as 0.8"}},
    // Slow and fast plant.
    {"ramp_up", hourly_ramp, not_negative},
    {"ramp_down", hourly_ramp, not_negative},
    {"min_output", zero_to_one},
    {"start_usd_per_mw", not_negative},
    // Storage and demand.
    {"duration_h", {.low = 1e-6, .wanted = "a number above 0, and at least 0.000001"}},
    {"charge_efficiency", efficiency},
    {"discharge_efficiency", efficiency},
    {"charge_usd_per_mwh", not_negative},
    {"discharge_usd_per_mwh", not_negative},
    {"loss_per_h", zero_to_one},
    {"value_usd_per_mwh", any_number},
    {"value_when_full_usd_per_mwh", any_number},
    // Links.
    {"efficiency", efficiency},
    // Of a one-way link into a zone that is not electric, such as a heat pump.
    {"link.efficiency",
     {.low = 0,
      .high = 20,
      .above_low = true,
      .wanted = "an efficiency above 0 and at most 1 (90% is 0.9), or for a heat pump at most 20"}},
    {"link.cost_usd_per_mwh", not_negative},
    // Operating reserves.
    {"mw", not_negative},
    {"load_share", zero_to_one},
    {"variable_share", zero_to_one},
    {"shortfall_usd_per_mwh", positive},
    // The actuals and forecasts of a series, by the key that names it.
    {"load", hourly_mw},
    {"inflow", hourly_mw},
    {"price", {.wanted = "finite $/MWh"}},
    {"profile", hourly_share},
    {"in_service", hourly_share},
    {"series",
     {.low = 0,
      .high = max_share,
      .wanted = "shares of capacity, from 0 to 1 (a forecast may reach 1.5)"}},
});

/// `key` must be in the table.
constexpr const KeyRange& range_of(std::string_view key) {
    return key_ranges.at(static_cast<std::size_t>(
        std::ranges::find(key_ranges, key, &KeyRange::key) - key_ranges.begin()));
}

}  // namespace smart_invest::detail
