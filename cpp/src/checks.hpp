#pragma once

#include <cstddef>
#include <span>
#include <sstream>
#include <string>

#include "ranges.hpp"
#include "smart_invest/errors.hpp"

namespace smart_invest::detail {

template <typename... Parts>
std::string text(const Parts&... parts) {
    std::ostringstream out;
    out.precision(12);
    (out << ... << parts);
    return out.str();
}

/// Throws InputError unless `value` is in `range`. `place` is the pieces of its name.
template <typename... Parts>
void require(double value, const Range& range, const Parts&... place) {
    if (!range.holds(value)) {
        throw InputError(text(place..., " is ", value, "; it must be ",
                              range.above_low ? "above " : "at least ", range.low,
                              range.below_high ? " and below " : " and at most ", range.high));
    }
}

/// The same for a key of `key_ranges`, in the table called `table`.
inline void require_key(double value, std::string_view table, std::string_view key) {
    require(value, range_of(key).widest(), table, ".", key.substr(key.find('.') + 1));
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
