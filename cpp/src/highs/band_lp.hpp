#pragma once

#include <cstddef>
#include <vector>

#include "highs/highs_model.hpp"
#include "hourly_lp.hpp"

namespace smart_invest::detail {

/// An HourlyLp as an ordinary LP, with a column for each segment of each cost curve.
///
/// A column of the HourlyLp is the sum of its segments. A free-of-cost slack, such as a ramp,
/// becomes the range of its row. Row `family * horizon + lead`.
class BandLp {
public:
    /// `lp` must outlive it.
    explicit BandLp(const HourlyLp& lp);

    /// Takes this hour's bounds, in units of `unit_mw`, and lists the columns whose bounds changed.
    void patch(double unit_mw);

    [[nodiscard]] LpArrays arrays() const;

    /// The first of the segments of a family at a lead.
    [[nodiscard]] std::size_t first_column(std::size_t family, std::size_t lead) const;
    [[nodiscard]] bool is_row_range(std::size_t family) const;

    std::vector<double> untied_cost;
    std::vector<double> column_lower;
    std::vector<double> column_upper;
    std::vector<double> row_lower;
    std::vector<double> row_upper;

    struct Changes {
        std::vector<int> columns;
        std::vector<double> lower;
        std::vector<double> upper;
    };
    Changes changes;

private:
    void add_column(const Family& family, const Segment& segment, std::size_t lead);
    void patch_columns(std::size_t family, double unit_mw);
    void patch_rows(double unit_mw);

    const HourlyLp* lp_;
    std::vector<std::size_t> first_column_;
    std::vector<double> cost_;
    std::vector<int> column_start_{0};
    std::vector<int> entry_row_;
    std::vector<double> entry_value_;
};

}  // namespace smart_invest::detail
