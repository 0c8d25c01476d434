#include "highs/band_lp.hpp"

#include <algorithm>
#include <numeric>

namespace smart_invest::detail {
namespace {

/// With more bands than this, a total's extra row costs less than the entries that it saves.
constexpr std::size_t most_bands_without_total = 20;

BandLp::Form form_of(const HourlyLp& lp, std::size_t family) {
    const Family& columns = lp.families[family];
    if (columns.entries.size() > 1) {
        return columns.segment_count() > most_bands_without_total ? BandLp::Form::total
                                                                  : BandLp::Form::segments;
    }
    // A row has one range, and a range has no cost or sign of its own.
    const Segment& first = columns.segments[0];
    const bool is_slack = family >= lp.zones &&
                          lp.logical[columns.entries[0].row_family] == family &&
                          columns.segment_count() == 1 && first.slope == 0 && first.price == 0;
    return is_slack ? BandLp::Form::row_range : BandLp::Form::segments;
}

}  // namespace

BandLp::BandLp(const HourlyLp& lp) : lp_(&lp) {
    for (std::size_t row = 0; row < lp.rows(); ++row) {
        row_origins.push_back({row / lp.horizon, row % lp.horizon});
    }
    for (std::size_t family = 0; family < lp.families.size(); ++family) {
        forms_.push_back(form_of(lp, family));
        for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
            first_column_.push_back(cost_.size());
            add_columns(family, lead);
        }
    }
    column_lower.resize(cost_.size());
    column_upper.resize(cost_.size());
    added_price.resize(cost_.size());
    row_lower.resize(row_origins.size());
    row_upper.resize(row_origins.size());
}

void BandLp::add_columns(std::size_t family, std::size_t lead) {
    const Family& columns = lp_->families[family];
    const auto segments = std::span(columns.segments).first(columns.segment_count());
    if (form(family) == Form::segments) {
        for (const Segment& segment : segments) {
            add_entries(columns, lead);
            close_column(columns, segment, lead);
        }
    } else if (form(family) == Form::total) {
        const std::size_t row = row_origins.size();
        row_origins.push_back({columns.entries.back().row_family, lead});
        add_entries(columns, lead);
        add_entry(row, -1);
        close_column(columns, {.label = segments[0].label}, lead);
        for (const Segment& segment : segments) {
            add_entry(row, 1);
            close_column(columns, segment, lead);
        }
    }
}

void BandLp::add_entries(const Family& family, std::size_t lead) {
    for (const Entry& entry : family.entries) {
        const std::size_t row_lead = entry.next_hour ? lead + 1 : lead;
        if (row_lead < lp_->horizon) {
            add_entry(entry.row_family * lp_->horizon + row_lead, entry.coefficient);
        }
    }
}

void BandLp::add_entry(std::size_t row, double coefficient) {
    entry_row_.push_back(static_cast<int>(row));
    entry_value_.push_back(coefficient);
}

void BandLp::close_column(const Family& family, const Segment& segment, std::size_t lead) {
    cost_.push_back(segment.slope * lp_->weight(family, lead));
    column_segments.push_back(segment);
    column_origins.push_back({segment.label, lead});
    column_start_.push_back(static_cast<int>(entry_row_.size()));
}

double BandLp::value(std::size_t family, std::size_t lead, std::span<const double> column_values,
                     std::span<const double> row_values) const {
    const Family& columns = lp_->families[family];
    if (form(family) == Form::row_range) {
        const std::size_t row = columns.entries[0].row_family * lp_->horizon + lead;
        return columns.lower[lead] * per_mw_ + (row_upper[row] - row_values[row]);
    }
    const auto parts =
        column_values.subspan(first_column_[family * lp_->horizon + lead],
                              form(family) == Form::total ? 1 : columns.segment_count());
    return std::accumulate(parts.begin(), parts.end(), 0.0);
}

void BandLp::patch(double unit_mw) {
    per_mw_ = 1 / unit_mw;
    changes.columns.clear();
    changes.lower.clear();
    changes.upper.clear();
    changes.repriced.clear();
    changes.costs.clear();
    for (std::size_t family = 0; family < lp_->families.size(); ++family) {
        for (std::size_t lead = 0; lead < lp_->horizon; ++lead) {
            const std::size_t j = first_column_[family * lp_->horizon + lead];
            if (form(family) == Form::segments) {
                patch_segments(lp_->families[family], lead, j);
            } else if (form(family) == Form::total) {
                patch_total(lp_->families[family], lead, j);
            }
            if (!lp_->families[family].added_price.empty()) {
                patch_costs(family, lead, j);
            }
        }
    }
    patch_rows();
}

/// The first segment carries the column's lower bound; the others only their widths.
void BandLp::patch_segments(const Family& family, std::size_t lead, std::size_t j) {
    double start = lp_->breakpoint(family, 1, lead);
    set_bounds(j, lp_->breakpoint(family, 0, lead), start);
    for (std::size_t i = 1; i < family.segment_count(); ++i) {
        const double end = lp_->breakpoint(family, i + 1, lead);
        set_bounds(j + i, 0, std::max(end - start, 0.0));
        start = end;
    }
}

void BandLp::patch_total(const Family& family, std::size_t lead, std::size_t j) {
    set_bounds(j, family.lower[lead], family.upper[lead]);
    for (std::size_t i = 0; i < family.segment_count(); ++i) {
        const double width = family.segments[i + 1].start - family.segments[i].start;
        set_bounds(j + 1 + i, 0, width * family.stretch_at(lead));
    }
}

void BandLp::patch_costs(std::size_t family, std::size_t lead, std::size_t j) {
    const Family& columns = lp_->families[family];
    const std::size_t end = j + (form(family) == Form::total ? 1 : columns.segment_count());
    for (; j < end; ++j) {
        added_price[j] = columns.added_price[lead];
        cost_[j] = (column_segments[j].slope + added_price[j]) * lp_->weight(columns, lead);
        changes.repriced.push_back(static_cast<int>(j));
        changes.costs.push_back(cost_[j]);
    }
}

/// A lower bound may reach into later segments, yet the first segment carries it at its own price.
double BandLp::offset() const {
    double usd = 0;
    for (std::size_t f = 0; f < lp_->families.size(); ++f) {
        const Family& family = lp_->families[f];
        for (std::size_t lead = 0; form(f) == Form::segments && lead < lp_->horizon; ++lead) {
            usd += lp_->cost(family, lead, family.lower[lead]) -
                   cost_[first_column_[f * lp_->horizon + lead]] * family.lower[lead];
        }
    }
    return usd;
}

void BandLp::set_bounds(std::size_t j, double lower_mw, double upper_mw) {
    const double lower = lower_mw * per_mw_;
    const double upper = upper_mw * per_mw_;
    if (lower != column_lower[j] || upper != column_upper[j]) {
        changes.columns.push_back(static_cast<int>(j));
        changes.lower.push_back(column_lower[j] = lower);
        changes.upper.push_back(column_upper[j] = upper);
    }
}

void BandLp::patch_rows() {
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
            for (std::size_t lead = 0; lead < horizon && form(f) == Form::row_range; ++lead) {
                row_lower[first + lead] -= family.upper[lead];
                row_upper[first + lead] -= family.lower[lead];
            }
        }
    }
    for (std::size_t row = 0; row < row_lower.size(); ++row) {
        row_lower[row] *= per_mw_;
        row_upper[row] *= per_mw_;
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
