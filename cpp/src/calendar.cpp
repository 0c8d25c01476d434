#include "calendar.hpp"

#include <algorithm>
#include <array>

#include "smart_invest/result.hpp"

namespace smart_invest {
namespace {

constexpr std::size_t year_h = 8760;
constexpr std::array<std::size_t, 12> month_days{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};

/// The hours of leap days in a span of whole calendar years; 0 for any other span.
std::size_t leap_hours(std::size_t hours) {
    const std::size_t extra = hours % year_h;
    const std::size_t most_leap_days = (hours / year_h + 3) / 4;
    return extra % detail::day_h == 0 && extra / detail::day_h <= most_leap_days ? extra : 0;
}

}  // namespace

double years(std::size_t hours) { return static_cast<double>(hours - leap_hours(hours)) / year_h; }

std::vector<detail::Period> detail::months(std::size_t hours) {
    std::vector<Period> periods;
    const std::size_t common = hours - leap_hours(hours);
    for (std::size_t begin = 0; begin < common; begin = periods.back().end) {
        const std::size_t days = month_days.at(periods.size() % month_days.size());
        periods.push_back({begin, std::min(begin + days * day_h, common)});
    }
    periods.back().end = hours;
    return periods;
}

}  // namespace smart_invest
