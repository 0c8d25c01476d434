#pragma once

#include <cstddef>
#include <span>
#include <sstream>
#include <string>

#include "smart_invest/errors.hpp"
#include "smart_invest/limits.hpp"

namespace smart_invest::detail {

template <typename... Parts>
std::string text(const Parts&... parts) {
    std::ostringstream out;
    out.precision(12);
    (out << ... << parts);
    return out.str();
}

/// The values that a number may take. NaN lies in no range.
struct Range {
    double low = -max_magnitude;
    double high = max_magnitude;
    bool above_low = false;

    [[nodiscard]] bool holds(double value) const {
        return (above_low ? value > low : value >= low) && value <= high;
    }
};

inline constexpr Range any_number{};
inline constexpr Range not_negative{.low = 0};
inline constexpr Range positive{.low = 0, .above_low = true};
inline constexpr Range zero_to_one{.low = 0, .high = 1};
inline constexpr Range share_of_capacity{.low = 0, .high = max_share};
inline constexpr Range theta_range{.low = 0, .high = 100};

/// Throws InputError unless `value` is in `range`. `place` is the pieces of its name.
template <typename... Parts>
void require(double value, const Range& range, const Parts&... place) {
    if (!range.holds(value)) {
        throw InputError(text(place..., " is ", value, "; it must be ",
                              range.above_low ? "above " : "at least ", range.low, " and at most ",
                              range.high));
    }
}

template <typename... Parts>
void require_count(std::size_t count, std::size_t low, std::size_t high, const Parts&... place) {
    if (count < low || count > high) {
        const std::string allowed = low == high ? text(low) : text("from ", low, " to ", high);
        throw InputError(text(place..., " is ", count, "; it must be ", allowed));
    }
}

template <typename... Parts>
void require_each(std::span<const double> values, const Range& range, const Parts&... place) {
    for (std::size_t i = 0; i < values.size(); ++i) {
        require(values[i], range, place..., "[", i, "]");
    }
}

}  // namespace smart_invest::detail
