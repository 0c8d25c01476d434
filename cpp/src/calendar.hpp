#pragma once

#include <cstddef>
#include <vector>

namespace smart_invest::detail {

inline constexpr std::size_t day_h = 24;

/// The hours from `begin` up to `end`.
struct Period {
    std::size_t begin = 0;
    std::size_t end = 0;
};

/// The index of `hour` in a series of `hours` that wraps around.
inline std::size_t wrap(std::ptrdiff_t hour, std::size_t hours) {
    const auto length = static_cast<std::ptrdiff_t>(hours);
    if (hour >= 0 && hour < length) {
        return static_cast<std::size_t>(hour);
    }
    return static_cast<std::size_t>((hour % length + length) % length);
}

/// Months of 31, 28, 31 ... days. The leap days of whole years join the last month.
std::vector<Period> months(std::size_t hours);

}  // namespace smart_invest::detail
