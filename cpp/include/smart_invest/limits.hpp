#pragma once

#include <cstddef>

namespace smart_invest {

// Input past these sizes is refused at once. They lie well above real use.
inline constexpr std::size_t max_hours = 1'000'000;
inline constexpr std::size_t max_horizon_h = 744;
inline constexpr std::size_t max_technologies = 2000;
inline constexpr std::size_t max_zones = 128;
inline constexpr std::size_t max_reserves = 256;
/// Units or bands in one technology.
inline constexpr std::size_t max_bands = 100'000;
/// Bands of all technologies, times the horizon.
inline constexpr std::size_t max_lp_columns = 20'000'000;
/// Series in one product, however it is nested.
inline constexpr std::size_t max_factors = 4096;
/// Any power, energy, price or cost.
inline constexpr double max_magnitude = 1e15;
/// A variable technology's output per unit of capacity. Metered output can pass nameplate a little.
inline constexpr double max_share = 1.5;

}  // namespace smart_invest
