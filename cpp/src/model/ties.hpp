#pragma once

#include <array>
#include <cstddef>

// Small terms that give the LP a single optimum. They never enter a reported cost or price.
namespace smart_invest::detail::ties {

/// Every cost of lead l is multiplied by this to the power l.
inline constexpr double hourly_discount = 1 - 1e-4;

/// Added to the prices of the k-th slow or fast technology, k = 1, 2, ...
constexpr double plant_usd_per_mwh(std::size_t k) { return 1e-3 * static_cast<double>(k); }

/// Earned at every lead for each MWh in the j-th store, j = 0, 1, ...
constexpr double holding_usd_per_mwh(std::size_t j) {
    return 1e-5 * (1 + 0.1 * static_cast<double>(j));
}

/// Earned at every lead for each MW online.
inline constexpr double online_usd_per_mw = 1e-4;

/// On what a link takes, so that no power goes round in a circle.
inline constexpr double link_usd_per_mwh = 1e-4;

/// Where several zones have load, that of the present hour is shed in slices that end at these
/// shares of it. Each costs a little more than the last, so equally placed zones share a shortage.
inline constexpr std::array shedding_slices{1 / 64.0, 2 / 64.0, 4 / 64.0, 6 / 64.0, 1 / 8.0,
                                            3 / 16.0, 2 / 8.0,  3 / 8.0,  4 / 8.0,  5 / 8.0,
                                            6 / 8.0,  7 / 8.0,  1.0};
/// In all, less than a link's tie: a zone still serves its own load first.
inline constexpr double shedding_usd_per_slice = 5e-6;

/// On the flows between the grid and a store with an inflow. So a full one overflows rather than
/// displace wind or solar, and fills from its inflow rather than from theirs.
inline constexpr double reservoir_usd_per_mwh = 1e-6;

/// On the shortfall of a reserve that has `later` ones listed after it. So of two that are equally
/// expensive to miss, the first is filled first.
constexpr double shortfall_usd_per_mwh(std::size_t later) {
    return 2.5e-4 * static_cast<double>(later);
}

}  // namespace smart_invest::detail::ties
