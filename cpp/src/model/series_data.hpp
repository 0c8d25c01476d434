#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "smart_invest/series.hpp"

namespace smart_invest::detail {

/// All that a Series holds.
struct SeriesData {
    /// Exported files hold these numbers.
    enum class Kind : std::uint8_t {
        perfect = 0,
        persistence = 1,
        day_ahead = 2,
        fading = 3,
        table = 4,
        lasting = 5,
        product = 6,
    };

    [[nodiscard]] static const SeriesData& of(const Series& series) { return *series.data_; }

    Kind kind = Kind::perfect;
    std::vector<double> actual = {};
    std::vector<double> forecast = {};
    std::size_t leads = std::numeric_limits<std::size_t>::max();
    double peak = 0;
    double trough = 0;
    double fade_h = 0;
    std::vector<double> fade = {};     ///< By lead.
    std::vector<Series> factors = {};  ///< None of them is a product.
};

}  // namespace smart_invest::detail
