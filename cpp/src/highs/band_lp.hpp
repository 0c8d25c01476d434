#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "highs/highs_model.hpp"
#include "hourly_lp.hpp"

namespace smart_invest::detail {

/// An HourlyLp as an ordinary LP, with a column for each segment of each cost curve.
///
/// Its rows are `row_family * horizon + lead`, then those that tie totals to their bands.
class BandLp {
public:
    /// How a family is written.
    enum class Form : std::uint8_t {
        segments,   ///< A column is the sum of its segments, which each have its entries.
        total,      ///< One column has the entries, and a row sets it to the sum of its bands.
        row_range,  ///< A free-of-cost slack, such as a ramp, is the range of its row.
    };

    /// Where a column or row comes from. The label is into HourlyLp::labels or row_labels.
    struct Origin {
        std::size_t label;
        std::size_t lead;
    };

    struct Changes {
        std::vector<int> columns;
        std::vector<double> lower;
        std::vector<double> upper;
        std::vector<int> repriced;
        std::vector<double> costs;
    };

    /// `lp` must outlive it.
    explicit BandLp(const HourlyLp& lp);

    /// Takes this hour's bounds, in units of `unit_mw`, and its costs, and lists what changed.
    void patch(double unit_mw);

    /// What the columns' costs leave out of the objective, in dollars.
    [[nodiscard]] double offset() const;

    [[nodiscard]] LpArrays arrays() const;
    [[nodiscard]] Form form(std::size_t family) const { return forms_[family]; }

    /// The value of an HourlyLp's column, in the unit of the last patch.
    [[nodiscard]] double value(std::size_t family, std::size_t lead,
                               std::span<const double> column_values,
                               std::span<const double> row_values) const;

    std::vector<Origin> column_origins;
    std::vector<Origin> row_origins;
    std::vector<Segment> column_segments;
    std::vector<double> added_price;
    std::vector<double> column_lower;
    std::vector<double> column_upper;
    std::vector<double> row_lower;
    std::vector<double> row_upper;
    Changes changes;

private:
    void add_columns(std::size_t family, std::size_t lead);
    void add_entries(const Family& family, std::size_t lead);
    void add_entry(std::size_t row, double coefficient);
    void close_column(const Family& family, const Segment& segment, std::size_t lead);
    void patch_segments(const Family& family, std::size_t lead, std::size_t j);
    void patch_total(const Family& family, std::size_t lead, std::size_t j);
    void patch_costs(std::size_t family, std::size_t lead, std::size_t j);
    void set_bounds(std::size_t j, double lower_mw, double upper_mw);
    void patch_rows();

    const HourlyLp* lp_;
    double per_mw_ = 1;
    std::vector<Form> forms_;
    std::vector<std::size_t> first_column_;  ///< [family * horizon + lead]
    std::vector<double> cost_;
    std::vector<int> column_start_{0};
    std::vector<int> entry_row_;
    std::vector<double> entry_value_;
};

}  // namespace smart_invest::detail
