#pragma once

#include <cstddef>
#include <span>

namespace smart_invest::detail {

/// The last index whose value is at most `value`, or 0. `sorted` must not be empty.
///
/// Unlike std::upper_bound it has no branch to mispredict, which matters several times an hour.
inline std::size_t last_at_most(std::span<const double> sorted, double value) {
    std::size_t index = 0;
    for (std::size_t left = sorted.size(); left > 1;) {
        const std::size_t half = left / 2;
        index += sorted[index + half] <= value ? half : 0;
        left -= half;
    }
    return index;
}

}  // namespace smart_invest::detail
