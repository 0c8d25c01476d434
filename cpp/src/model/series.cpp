#include "smart_invest/series.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "calendar.hpp"
#include "checks.hpp"
#include "model/series_data.hpp"

namespace smart_invest {
namespace {

/// Fills `out` from `values`, beginning at `hour` and wrapping around.
void copy_wrapped(std::span<const double> values, std::ptrdiff_t hour, std::span<double> out) {
    for (std::size_t from = detail::wrap(hour, values.size()); !out.empty(); from = 0) {
        const std::size_t count = std::min(out.size(), values.size() - from);
        std::ranges::copy(values.subspan(from, count), out.begin());
        out = out.subspan(count);
    }
}

}  // namespace

Series::Series(Data data) {
    detail::require_count(data.actual.size(), 1, max_hours, "the number of hours in a series");
    detail::require_each(data.actual, detail::any_number, "a series' actual");
    data.peak = std::ranges::max(data.actual);
    data.trough = std::ranges::min(data.actual);
    const std::size_t row = data.kind == Data::Kind::table ? data.leads : 1;
    for (std::size_t hour = 0; hour * row < data.forecast.size(); ++hour) {
        const auto values = std::span(data.forecast).subspan(hour * row, row);
        if (data.kind == Data::Kind::table) {
            values[0] = data.actual[hour];
        }
        detail::require_each(values, detail::any_number, "a series' forecast[", hour, "]");
        data.peak = std::max(data.peak, std::ranges::max(values));
        data.trough = std::min(data.trough, std::ranges::min(values));
    }
    data_ = std::make_shared<const Data>(std::move(data));
}

Series Series::perfect(std::vector<double> actual) {
    return Series({.kind = Data::Kind::perfect, .actual = std::move(actual)});
}

Series Series::persistence(std::vector<double> actual) {
    return Series({.kind = Data::Kind::persistence, .actual = std::move(actual)});
}

Series Series::day_ahead(std::vector<double> actual, std::vector<double> forecast) {
    detail::require_count(forecast.size(), actual.size(), actual.size(),
                          "the length of a day-ahead forecast (one value for each actual)");
    return Series({.kind = Data::Kind::day_ahead,
                   .actual = std::move(actual),
                   .forecast = std::move(forecast)});
}

Series Series::fading(std::vector<double> actual, std::vector<double> forecast, double fade_h,
                      double least, double most) {
    detail::require(fade_h, detail::positive, "a forecast's fade_h");
    Series series = day_ahead(std::move(actual), std::move(forecast));
    Data data = *series.data_;
    if (const bool fits = least <= data.trough && data.peak <= most; !fits) {
        throw InputError(detail::text("a fading forecast is to stay from ", least, " to ", most,
                                      ", but its series runs from ", data.trough, " to ",
                                      data.peak));
    }
    // No correction is larger than the range of the values, so only a narrower limit ever binds.
    const double range = data.peak - data.trough;
    data.trough = std::max(least, data.trough - range);
    data.peak = std::min(most, data.peak + range);
    data.kind = Data::Kind::fading;
    data.fade_h = fade_h;
    data.leads = max_horizon_h;
    for (std::size_t lead = 0; lead < data.leads; ++lead) {
        data.fade.push_back(std::exp(-static_cast<double>(lead) / fade_h));
    }
    series.data_ = std::make_shared<const Data>(std::move(data));
    return series;
}

Series Series::table(std::vector<double> actual, std::vector<double> forecast, std::size_t leads) {
    detail::require_count(leads, 1, max_hours, "the number of leads in a forecast table");
    detail::require_count(forecast.size(), actual.size() * leads, actual.size() * leads,
                          "the size of a forecast table (hours times leads)");
    return Series({.kind = Data::Kind::table,
                   .actual = std::move(actual),
                   .forecast = std::move(forecast),
                   .leads = leads});
}

Series Series::lasting(std::vector<double> actual) {
    return Series({.kind = Data::Kind::lasting, .actual = std::move(actual)});
}

Series Series::product(const Series& first, const Series& second) {
    detail::require_count(second.hours(), first.hours(), first.hours(),
                          "the length of the second series of a product");
    detail::require(std::min(first.trough(), second.trough()), detail::not_negative,
                    "the least value of a factor of a product");
    Series series = first;
    Data data{.kind = Data::Kind::product,
              .actual = first.data_->actual,
              .leads = std::min({first.leads(), second.leads(), max_horizon_h}),
              .peak = first.peak() * second.peak(),
              .trough = first.trough() * second.trough()};
    // Kept in one flat list, so that nesting products takes no stack.
    for (const Series& side : {first, second}) {
        const std::span<const Series> factors =
            side.data_->factors.empty() ? std::span(&side, 1) : side.data_->factors;
        data.factors.insert(data.factors.end(), factors.begin(), factors.end());
    }
    detail::require_count(data.factors.size(), 2, max_factors, "the number of series in a product");
    std::ranges::transform(data.actual, second.actual(), data.actual.begin(), std::multiplies());
    series.data_ = std::make_shared<const Data>(std::move(data));
    return series;
}

std::span<const double> Series::actual() const { return data_->actual; }

std::size_t Series::leads() const { return data_->leads; }

double Series::peak() const { return data_->peak; }

double Series::trough() const { return data_->trough; }

// NOLINTNEXTLINE(misc-no-recursion): one level deep, since no factor is a product
void Series::window(std::ptrdiff_t hour, std::span<double> out) const {
    const Data& data = *data_;
    detail::require_count(out.size(), 1, data.leads, "the length of a forecast window");
    const std::size_t row = detail::wrap(hour, data.actual.size());
    const auto now = static_cast<std::ptrdiff_t>(row);
    switch (data.kind) {
        case Data::Kind::perfect:
            copy_wrapped(data.actual, now, out);
            break;
        case Data::Kind::persistence:
            for (std::size_t lead = 1; lead < out.size(); lead += detail::day_h) {
                copy_wrapped(data.actual, now + 1 - static_cast<std::ptrdiff_t>(detail::day_h),
                             out.subspan(lead, std::min(detail::day_h, out.size() - lead)));
            }
            break;
        case Data::Kind::day_ahead:
            copy_wrapped(data.forecast, now, out);
            break;
        case Data::Kind::fading: {
            copy_wrapped(data.forecast, now, out);
            const double error = data.actual[row] - data.forecast[row];
            for (std::size_t lead = 1; lead < out.size(); ++lead) {
                out[lead] = std::clamp(out[lead] + error * data.fade[lead], data.trough, data.peak);
            }
            break;
        }
        case Data::Kind::table:
            std::ranges::copy(std::span(data.forecast).subspan(row * data.leads, out.size()),
                              out.begin());
            break;
        case Data::Kind::lasting:
            std::ranges::fill(out, data.actual[row]);
            break;
        case Data::Kind::product: {
            std::array<double, max_horizon_h> other;  // NOLINT(*-member-init): window fills it
            data.factors[0].window(hour, out);
            for (const Series& factor : std::span(data.factors).subspan(1)) {
                factor.window(hour, std::span(other).first(out.size()));
                std::ranges::transform(out, other, out.begin(), std::multiplies());
            }
            break;
        }
    }
    out[0] = data.actual[row];
}

}  // namespace smart_invest
