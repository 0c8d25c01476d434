#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace smart_invest {

/// Hourly actuals with their forecasts. Immutable, cheap to copy, and thread-safe.
///
/// Values must be finite and not negative, or the factories throw InputError. The series wraps
/// around: the hour after the last is the first.
class Series {
public:
    static Series perfect(std::vector<double> actual);

    /// Each hour is forecast as the same hour of the latest day known.
    static Series persistence(std::vector<double> actual);

    /// One forecast for each hour, never revised.
    static Series day_ahead(std::vector<double> actual, std::vector<double> forecast);

    /// `forecast[t * leads + l]` is made at hour t for hour t + l. Lead 0 is ignored.
    static Series table(std::vector<double> actual, std::vector<double> forecast,
                        std::size_t leads);

    [[nodiscard]] std::span<const double> actual() const;
    [[nodiscard]] std::size_t hours() const { return actual().size(); }

    /// The longest window that the forecasts cover.
    [[nodiscard]] std::size_t leads() const;

    /// The largest actual or forecast.
    [[nodiscard]] double peak() const;

    /// Fills `out` with the actual of `hour`, which may be negative, then the forecasts made in it.
    void window(std::ptrdiff_t hour, std::span<double> out) const;

private:
    struct Data;

    explicit Series(Data data);

    std::shared_ptr<const Data> data_;
};

/// What a run reads: series of equal length.
struct Inputs {
    Series load_mw;
    /// Output per unit of capacity, for each variable technology in the system's order.
    std::vector<Series> variable = {};
};

}  // namespace smart_invest
