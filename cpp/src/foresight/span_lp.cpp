#include "foresight/span_lp.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "model/formulation.hpp"
#include "model/renewable.hpp"
#include "model/validation.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::detail {
namespace {

/// A budget may be overspent at this many times the value of lost load, so every mix has a cost.
constexpr double overspending = 1e3;
/// It may be overspent by this many times the load: in effect, by any amount.
constexpr double most_overspent = 1e4;

using ByHour = std::vector<double>;

ByHour scaled(std::span<const double> values, double factor) {
    ByHour result(values.size());
    std::ranges::transform(values, result.begin(), [=](double value) { return value * factor; });
    return result;
}

/// A row for each hour from `first_hour` on, or one for the whole span.
struct Rows {
    std::size_t first_row = 0;
    std::size_t first_hour = 0;
    bool is_total = false;
};

/// What a MW of an activity adds to some rows.
struct Term {
    Rows rows;
    double coefficient = 0;
    bool next_hour = false;
    bool wraps = true;  ///< Whether the first hour is the next after the last.
};

using Terms = std::vector<Term>;

class SpanBuilder {
public:
    SpanBuilder(const System& system, const Inputs& inputs, std::span<const Budget> budgets,
                std::span<const std::size_t> retiring)
        : system_(&system),
          inputs_(&inputs),
          retiring_(retiring),
          formulation_(system),
          hours_(inputs.load_mw.hours()),
          one_(system.yearly_usd_per_unit().size() + budgets.size()) {
        add_model_rows();
        for (std::size_t i = 0; i < budgets.size(); ++i) {
            budgets_[budgets[i]] = {.first_row = lp_.row_lower.size(), .is_total = true};
            add_row(one_ - budgets.size() + i, -infinity, 1);
        }
        if (budgets_.contains(Budget::co2_t)) {
            lp_.co2_row = budgets_[Budget::co2_t].first_row;
        }
        add_shortfalls();
        for (const Flow& flow : formulation_.flows) {
            // A span has no last lead, and a slack that costs nothing is all in its row's range.
            const bool is_free_slack = flow.role == Flow::Role::slack && flow.usd_per_mwh == 0;
            if (flow.role != Flow::Role::last_level && !is_free_slack) {
                add_flow(flow);
            }
        }
    }

    SpanLp take() && { return std::move(lp_); }

private:
    [[nodiscard]] std::span<const double> load_mw(std::size_t zone) const {
        const auto others = std::span(inputs_->variable).last(balance_count(*system_) - 1);
        return (zone == 0 ? inputs_->load_mw : others[zone - 1]).actual();
    }

    [[nodiscard]] ByHour constant(double value) const { return ByHour(hours_, value); }

    /// A series times a factor, or without a series that factor alone.
    [[nodiscard]] ByHour following(std::optional<std::size_t> series, double factor) const {
        return series ? scaled(inputs_->variable[*series].actual(), factor) : constant(factor);
    }

    void add_row(std::size_t multiplier, double lower, double upper) {
        lp_.row_multiplier.push_back(multiplier);
        lp_.row_lower.push_back(lower);
        lp_.row_upper.push_back(upper);
    }

    Rows add_rows(std::size_t multiplier, std::span<const double> lower,
                  std::span<const double> upper, std::size_t first_hour = 0) {
        const Rows rows{lp_.row_lower.size(), first_hour};
        for (std::size_t hour = first_hour; hour < hours_; ++hour) {
            add_row(multiplier, lower[hour], upper[hour]);
        }
        return rows;
    }

    /// A row's slack is written as its range, but for positive values that have a cost.
    void add_model_rows() {
        for (std::size_t zone = 0; zone < balance_count(*system_); ++zone) {
            rows_.push_back(add_rows(one_, load_mw(zone), load_mw(zone)));
        }
        for (std::size_t row = rows_.size(); row < formulation_.rows.size(); ++row) {
            const std::size_t first_hour = formulation_.rows[row].cyclic ? 0 : 1;
            const auto slack = std::ranges::find_if(formulation_.flows, [=](const Flow& flow) {
                return flow.role == Flow::Role::slack && flow.entries[0].row_family == row;
            });
            if (slack == formulation_.flows.end()) {
                rows_.push_back(add_rows(one_, constant(0), constant(0), first_hour));
                continue;
            }
            const double per_unit = slack->size.per_unit;
            const double lower = slack->usd_per_mwh == 0 ? -slack->most * per_unit : 0;
            rows_.push_back(add_rows(slack->size.entry.value_or(one_), constant(lower),
                                     constant(-slack->least * per_unit), first_hour));
        }
    }

    /// Unserved load, and overspending each budget.
    void add_shortfalls() {
        const double lost_usd = system_->operation().unserved_usd_per_mwh;
        double load_mwh = 0;
        for (std::size_t zone = 0; zone < balance_count(*system_); ++zone) {
            Terms terms{{rows_[zone], 1}};
            spend(Budget::unserved_mwh, 1, terms);
            spend(Budget::non_renewable_mwh, 1, terms);
            add_activity(terms, one_, scaled(load_mw(zone), 1), {{1, lost_usd}}, constant(0));
            load_mwh += std::reduce(load_mw(zone).begin(), load_mw(zone).end());
        }
        ByHour once = constant(0);
        once[0] = most_overspent * (load_mwh > 0 ? load_mwh : 1);
        for (const auto& [budget, rows] : budgets_) {
            add_activity({{rows, -1}}, one_, once, {{1, overspending * lost_usd}}, constant(0));
        }
    }

    void add_flow(const Flow& flow) {
        // One bus keeps the looser bound of a cyclic store.
        const bool starts_empty = warmup_hours(*system_, hours_) == 0 && !system_->zones().empty();
        Terms terms;
        for (const Entry& entry : flow.entries) {
            terms.push_back({rows_[entry.row_family], entry.coefficient, entry.next_hour,
                             flow.role != Flow::Role::level || !starts_empty});
        }
        std::size_t multiplier = flow.size.entry.value_or(one_);
        const double most = flow.most * flow.size.per_unit;
        ByHour reach = following(flow.series, most);
        if (flow.least > 0) {
            terms.push_back(
                {add_rows(multiplier, scaled(reach, flow.least / flow.most), reach), 1});
        }
        const ByHour added_usd =
            flow.price_series ? following(flow.price_series, flow.price_sign) : constant(0);
        const std::vector<Band> bands = flow.bands();

        const Technology& technology = system_->technologies()[flow.technology];
        const bool is_store = std::holds_alternative<Storage>(technology.kind);
        const bool is_source = flow.role == (is_store ? Flow::Role::inflow : Flow::Role::output);
        const double non_renewable = is_source ? non_renewable_per_mwh(technology) : 0;
        spend(Budget::non_renewable_mwh, non_renewable, terms);

        const double cheapest_usd = std::ranges::min(bands, {}, &Band::usd_per_mwh).usd_per_mwh +
                                    std::ranges::min(added_usd);
        const bool is_paid_to_spill =
            flow.role == Flow::Role::output && cheapest_usd <= -spill_usd_per_mwh(*system_);
        for (const Entry& entry : flow.entries) {
            if ((flow.may_spill || is_paid_to_spill) &&
                entry.row_family < balance_count(*system_)) {
                terms.push_back(add_spill(entry.row_family, multiplier, reach, non_renewable));
            }
        }
        if (flow.least_stack_mw > 0 && std::ranges::count(retiring_, multiplier) > 0) {
            // The bands keep their widths, and the size only caps their sum.
            terms.push_back({add_rows(multiplier, constant(-infinity), reach), 1});
            multiplier = one_;
            reach = scaled(reach, flow.least_stack_mw / most);
        }
        add_activity(terms, multiplier, std::move(reach), bands, added_usd);
    }

    /// Adds free spill for a source, and gives the term by which its output permits that.
    ///
    /// A run spills only what it cannot or will not curtail. Were all output free to spill, an
    /// incentive would be earned on energy that nobody uses.
    Term add_spill(std::size_t zone, std::size_t multiplier, const ByHour& reach,
                   double non_renewable) {
        const std::pair key{zone, non_renewable > 0};
        if (!spill_rows_.contains(key)) {
            spill_rows_[key] = add_rows(one_, constant(-infinity), constant(0));
        }
        Terms terms{{rows_[zone], -1}, {spill_rows_[key], 1}};
        spend(Budget::non_renewable_mwh, -non_renewable, terms);
        add_activity(terms, multiplier, reach, {{.share = 1}}, constant(0));
        return {spill_rows_[key], -1};
    }

    void spend(Budget budget, double per_mwh, Terms& terms) const {
        if (const auto found = budgets_.find(budget); found != budgets_.end() && per_mwh != 0) {
            terms.push_back({found->second, per_mwh});
        }
    }

    void add_activity(const Terms& terms, std::size_t multiplier, ByHour reach,
                      std::vector<Band> bands, ByHour added_usd) {
        SpanLp::Activity activity{.multiplier = multiplier,
                                  .reach = std::move(reach),
                                  .added_usd_per_mwh = std::move(added_usd),
                                  .bands = std::move(bands)};
        for (std::size_t hour = 0; hour < hours_; ++hour) {
            for (const auto& [rows, coefficient, next_hour, wraps] : terms) {
                const std::size_t at = next_hour ? (hour + 1) % hours_ : hour;
                if (at < rows.first_hour || (next_hour && at == 0 && !wraps)) {
                    continue;
                }
                const std::size_t row = rows.first_row + (rows.is_total ? 0 : at - rows.first_hour);
                activity.entry_row.push_back(static_cast<std::int64_t>(row));
                activity.entry_value.push_back(coefficient);
            }
            activity.column_start.push_back(static_cast<std::int64_t>(activity.entry_row.size()));
        }
        lp_.activities.push_back(std::move(activity));
    }

    const System* system_;
    const Inputs* inputs_;
    std::span<const std::size_t> retiring_;
    Formulation formulation_;
    std::size_t hours_;
    std::size_t one_;         ///< The multiplier that is always 1.
    std::vector<Rows> rows_;  ///< By row of the formulation.
    std::map<Budget, Rows> budgets_;
    std::map<std::pair<std::size_t, bool>, Rows> spill_rows_;  ///< By zone, and if non-renewable.
    SpanLp lp_;
};

}  // namespace

std::vector<StackTotal> retiring_stacks(const System& system) {
    std::vector<StackTotal> totals;
    const Formulation formulation(system);
    for (const Flow& flow : formulation.flows) {
        if (flow.size.entry && flow.least_stack_mw > 0) {
            totals.push_back({*flow.size.entry, flow.least_stack_mw / flow.size.per_unit});
        }
    }
    return totals;
}

SpanLp span_lp(const System& system, const Inputs& inputs, std::span<const Budget> budgets,
               std::span<const std::size_t> retiring) {
    validate(system, inputs);
    return SpanBuilder(system, inputs, budgets, retiring).take();
}

}  // namespace smart_invest::detail
