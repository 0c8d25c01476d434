#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace smart_invest {

namespace detail {
struct SeriesData;
}

/// Hourly actuals with their forecasts. Immutable, cheap to copy, and thread-safe.
///
/// Values must be finite, or the factories throw InputError. A run refuses negative ones, but for
/// prices. The series wraps around: the hour after the last is the first.
class Series {
public:
    static Series perfect(std::vector<double> actual);

    /// Each hour is forecast as the same hour of the latest day known.
    static Series persistence(std::vector<double> actual);

    /// One forecast for each hour, never revised.
    static Series day_ahead(std::vector<double> actual, std::vector<double> forecast);

    /// A day-ahead forecast, corrected by the present hour's error times exp(-lead / fade_h), and
    /// kept from `least` to `most`.
    static Series fading(std::vector<double> actual, std::vector<double> forecast, double fade_h,
                         double least, double most);

    /// `forecast[t * leads + l]` is made at hour t for hour t + l. Lead 0 is ignored.
    static Series table(std::vector<double> actual, std::vector<double> forecast,
                        std::size_t leads);

    /// Every hour ahead is forecast to be as the present one: the share of plant in service, say.
    static Series lasting(std::vector<double> actual);

    /// Two series of one length and no negative value, multiplied, forecasts and all.
    static Series product(const Series& first, const Series& second);

    [[nodiscard]] std::span<const double> actual() const;
    [[nodiscard]] std::size_t hours() const { return actual().size(); }

    /// The longest window that the forecasts cover.
    [[nodiscard]] std::size_t leads() const;

    /// No actual or forecast lies above the one, or below the other.
    [[nodiscard]] double peak() const;
    [[nodiscard]] double trough() const;

    /// Fills `out` with the actual of `hour`, which may be negative, then the forecasts made in it.
    void window(std::ptrdiff_t hour, std::span<double> out) const;

private:
    using Data = detail::SeriesData;
    friend Data;

    explicit Series(Data data);

    std::shared_ptr<const Data> data_;
};

/// What a run reads: series of equal length.
struct Inputs {
    Series load_mw;
    /// One for each of System::series(). A variable technology's is its output per unit of
    /// capacity.
    std::vector<Series> variable = {};
};

}  // namespace smart_invest
