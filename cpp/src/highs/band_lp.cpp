#include "highs/band_lp.hpp"

#include <algorithm>

namespace smart_invest::detail {

BandLp::BandLp(const HourlyLp& lp) : row_lower(lp.rows()), row_upper(lp.rows()), lp_(&lp) {
    for (std::size_t f = 0; f < lp.families.size(); ++f) {
        const Family& family = lp.families[f];
        first_column_.push_back(cost_.size());
        for (std::size_t lead = 0; lead < lp.horizon && !is_row_range(f); ++lead) {
            for (std::size_t i = 0; i < family.segment_count(); ++i) {
                add_column(family, family.segments[i], lead);
            }
        }
    }
    column_lower.resize(cost_.size());
    column_upper.resize(cost_.size());
}

bool BandLp::is_row_range(std::size_t family) const {
    return family != HourlyLp::merit && lp_->families[family].entries.size() == 1;
}

std::size_t BandLp::first_column(std::size_t family, std::size_t lead) const {
    return first_column_[family] + lead * lp_->families[family].segment_count();
}

void BandLp::add_column(const Family& family, const Segment& segment, std::size_t lead) {
    cost_.push_back(segment.slope * lp_->weight(family, lead));
    untied_cost.push_back(segment.price);
    for (const Entry& entry : family.entries) {
        const std::size_t row_lead = entry.next_hour ? lead + 1 : lead;
        if (row_lead < lp_->horizon) {
            entry_row_.push_back(static_cast<int>(entry.row_family * lp_->horizon + row_lead));
            entry_value_.push_back(entry.coefficient);
        }
    }
    column_start_.push_back(static_cast<int>(entry_row_.size()));
}

void BandLp::patch(double unit_mw) {
    changes.columns.clear();
    changes.lower.clear();
    changes.upper.clear();
    for (std::size_t family = 0; family < lp_->families.size(); ++family) {
        if (!is_row_range(family)) {
            patch_columns(family, unit_mw);
        }
    }
    patch_rows(unit_mw);
}

void BandLp::patch_columns(std::size_t family, double unit_mw) {
    const Family& columns = lp_->families[family];
    const double per_mw = 1 / unit_mw;
    std::size_t j = first_column_[family];
    for (std::size_t lead = 0; lead < lp_->horizon; ++lead) {
        // The first segment carries the column's lower bound; the others only their widths.
        double lower = lp_->breakpoint(columns, 0, lead) * per_mw;
        double start = 0;
        for (std::size_t i = 1; i <= columns.segment_count(); ++i, ++j) {
            const double end = lp_->breakpoint(columns, i, lead) * per_mw;
            const double upper = std::max(end - start, lower);
            if (lower != column_lower[j] || upper != column_upper[j]) {
                changes.columns.push_back(static_cast<int>(j));
                changes.lower.push_back(column_lower[j] = lower);
                changes.upper.push_back(column_upper[j] = upper);
            }
            lower = 0;
            start = end;
        }
    }
}

void BandLp::patch_rows(double unit_mw) {
    const std::size_t horizon = lp_->horizon;
    std::ranges::fill(row_lower, 0);
    std::ranges::copy(lp_->demand, row_lower.begin());
    row_upper = row_lower;
    for (std::size_t f = 0; f < lp_->families.size(); ++f) {
        const Family& family = lp_->families[f];
        for (const Entry& entry : family.entries) {
            const std::size_t first = entry.row_family * horizon;
            if (entry.next_hour) {
                row_lower[first] -= entry.coefficient * family.settled;
                row_upper[first] -= entry.coefficient * family.settled;
            }
            for (std::size_t lead = 0; lead < horizon && is_row_range(f); ++lead) {
                row_lower[first + lead] -= family.upper[lead];
                row_upper[first + lead] -= family.lower[lead];
            }
        }
    }
    for (std::size_t row = 0; row < row_lower.size(); ++row) {
        row_lower[row] /= unit_mw;
        row_upper[row] /= unit_mw;
    }
}

LpArrays BandLp::arrays() const {
    return {.columns = static_cast<int>(cost_.size()),
            .rows = static_cast<int>(row_lower.size()),
            .cost = cost_.data(),
            .column_lower = column_lower.data(),
            .column_upper = column_upper.data(),
            .row_lower = row_lower.data(),
            .row_upper = row_upper.data(),
            .column_start = column_start_.data(),
            .entry_row = entry_row_.data(),
            .entry_value = entry_value_.data()};
}

}  // namespace smart_invest::detail
