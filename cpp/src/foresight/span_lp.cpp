#include "foresight/span_lp.hpp"

#include <algorithm>
#include <functional>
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

/// For each hour, its row, if it has one.
using Rows = std::vector<std::optional<std::size_t>>;

/// What a MW of an activity adds to some rows.
struct Term {
    Rows rows;
    double coefficient = 0;
    bool next_hour = false;
};

using Terms = std::vector<Term>;

class SpanBuilder {
public:
    SpanBuilder(const System& system, const Inputs& inputs, const SpanTerms& terms)
        : system_(&system),
          inputs_(&inputs),
          terms_(&terms),
          formulation_(system),
          hours_(inputs.load_mw.hours()),
          one_(system.yearly_usd_per_unit().size() + terms.budgets.size()),
          is_fresh_(hours_) {
        is_fresh_[0] = true;
        for (const FreshStart& start : terms.fresh_starts) {
            is_fresh_.at(start.hour) = true;
        }
        add_model_rows();
        for (std::size_t i = 0; i < terms.budgets.size(); ++i) {
            const std::size_t row = add_row(one_ - terms.budgets.size() + i, -infinity, 1);
            budgets_[terms.budgets[i]] = Rows(hours_, row);
            lp_.co2_row = terms.budgets[i] == Budget::co2_t ? row : lp_.co2_row;
        }
        add_shortfalls();
        for (const Requirement& requirement : formulation_.requirements) {
            add_requirement(requirement);
        }
        for (const Flow& flow : formulation_.flows) {
            // A span has no last lead, and a slack that costs nothing is all in its row's range.
            const bool is_free_slack = flow.role == Flow::Role::slack && flow.usd_per_mwh == 0;
            if (flow.has_technology() && flow.role != Flow::Role::last_level && !is_free_slack) {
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

    [[nodiscard]] ByHour constant(double value) const {
        ByHour values(hours_, value);
        return values;
    }

    /// A series times a factor, or without a series that factor alone.
    [[nodiscard]] ByHour following(std::optional<std::size_t> series, double factor) const {
        return series ? scaled(inputs_->variable[*series].actual(), factor) : constant(factor);
    }

    std::size_t add_row(std::size_t multiplier, double lower, double upper) {
        lp_.row_multiplier.push_back(multiplier);
        lp_.row_lower.push_back(lower);
        lp_.row_upper.push_back(upper);
        return lp_.row_lower.size() - 1;
    }

    /// Unless they are `cyclic`, there is none for an hour that starts afresh.
    Rows add_rows(std::size_t multiplier, std::span<const double> lower,
                  std::span<const double> upper, bool cyclic = true) {
        Rows rows(hours_);
        for (std::size_t hour = 0; hour < hours_; ++hour) {
            if (cyclic || !is_fresh_[hour]) {
                rows[hour] = add_row(multiplier, lower[hour], upper[hour]);
            }
        }
        return rows;
    }

    /// A row's slack is written as its range, but for positive values that have a cost.
    void add_model_rows() {
        for (std::size_t zone = 0; zone < balance_count(*system_); ++zone) {
            rows_.push_back(add_rows(one_, load_mw(zone), load_mw(zone)));
        }
        for (std::size_t row = rows_.size(); row < formulation_.rows.size(); ++row) {
            const auto reserve =
                std::ranges::find(formulation_.requirements, row, &Requirement::row);
            if (reserve != formulation_.requirements.end()) {
                const ByHour mw = given_part_mw(*reserve);
                rows_.push_back(add_rows(one_, mw, mw));
                continue;
            }
            const bool cyclic = formulation_.rows[row].cyclic;
            const auto slack = std::ranges::find_if(formulation_.flows, [=](const Flow& flow) {
                return flow.role == Flow::Role::slack && flow.entries[0].row_family == row;
            });
            if (slack == formulation_.flows.end()) {
                rows_.push_back(add_rows(one_, constant(0), constant(0), cyclic));
                continue;
            }
            const double per_unit = slack->size.per_unit;
            const double lower = slack->usd_per_mwh == 0 ? -slack->most * per_unit : 0;
            rows_.push_back(add_rows(
                slack->size.entry.value_or(one_),
                slack->loose_most_mw ? constant(-infinity) : following(slack->series, lower),
                following(slack->series, -slack->least * per_unit), cyclic));
        }
    }

    /// For each unit of its multiplier.
    [[nodiscard]] ByHour part_mw(const Requirement::Part& part) const {
        return part.series ? following(part.series, part.size.per_unit)
                           : scaled(load_mw(0), part.size.per_unit);
    }

    /// What a reserve requires whatever the sizes: its row's right-hand side.
    [[nodiscard]] ByHour given_part_mw(const Requirement& requirement) const {
        ByHour mw = constant(requirement.mw);
        for (const Requirement::Part& part : requirement.parts) {
            if (!part.size.entry) {
                std::ranges::transform(mw, part_mw(part), mw.begin(), std::plus());
            }
        }
        return mw;
    }

    /// A reserve's shortfall, and what it requires for each variable technology. A row of its own
    /// fixes that part, which is either asked of the providers or short.
    void add_requirement(const Requirement& requirement) {
        const Rows& held = rows_[requirement.row];
        const std::vector<Band> shortfall = formulation_.flows[requirement.shortfall].bands();
        add_activity({{held, 1}}, one_, given_part_mw(requirement), shortfall, constant(0));
        for (const Requirement::Part& part : requirement.parts) {
            if (const auto size = part.size.entry) {
                const ByHour mw = part_mw(part);
                const Rows fixed = add_rows(*size, mw, mw);
                add_activity({{fixed, 1}, {held, -1}}, *size, mw, {{.share = 1}}, constant(0));
                add_activity({{fixed, 1}}, *size, mw, shortfall, constant(0));
            }
        }
    }

    /// Unserved load, and overspending each budget.
    void add_shortfalls() {
        const double lost_usd = system_->operation().unserved_usd_per_mwh;
        for (std::size_t zone = 0; zone < balance_count(*system_); ++zone) {
            Terms terms{{rows_[zone], 1}};
            spend(Budget::unserved_mwh, 1, terms);
            spend(Budget::non_renewable_mwh, 1, terms);
            add_activity(terms, one_, scaled(load_mw(zone), 1), {{1, lost_usd}}, constant(0));
            if (system_->is_electric(zone)) {
                load_mwh_ += std::reduce(load_mw(zone).begin(), load_mw(zone).end());
            }
        }
        ByHour once = constant(0);
        once[0] = most_overspent * (load_mwh_ > 0 ? load_mwh_ : sizes_mwh());
        for (const auto& [budget, rows] : budgets_) {
            add_activity({{rows, -1}}, one_, once, {{1, overspending * lost_usd}}, constant(0));
        }
    }

    void add_flow(const Flow& flow) {
        Terms terms;
        for (const Entry& entry : flow.entries) {
            terms.push_back({rows_[entry.row_family], entry.coefficient, entry.next_hour});
        }
        if (flow.role == Flow::Role::level) {
            free_fresh_starts(flow, std::ranges::find_if(terms, &Term::next_hour)->rows);
        }
        if (flow.role == Flow::Role::demand && load_mwh_ == 0) {
            spend(Budget::non_renewable_mwh, -terms_->non_renewable_per_bought_mwh, terms);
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
        const bool brings_energy =
            flow.role == Flow::Role::forward ||
            flow.role == (is_store ? Flow::Role::inflow : Flow::Role::output);
        const double non_renewable =
            brings_energy ? non_renewable_per_mwh(*system_, flow.technology) : 0;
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
        if (flow.least_stack_mw > 0 && std::ranges::count(terms_->retiring, multiplier) > 0) {
            // The bands keep their widths, and the size only caps their sum.
            terms.push_back({add_rows(multiplier, constant(-infinity), reach), 1});
            multiplier = one_;
            reach = scaled(reach, flow.least_stack_mw / most);
        }
        add_activity(terms, multiplier, std::move(reach), bands, added_usd);
    }

    /// `carried` are the rows into which a level is carried from the hour before.
    void free_fresh_starts(const Flow& level, Rows& carried) {
        const Rows& storing = rows_[level.entries[0].row_family];
        if (warmup_hours(*system_, hours_) == 0) {
            for (std::size_t hour = 0; hour < hours_; ++hour) {
                carried[hour] = is_fresh_[hour] ? std::nullopt : carried[hour];
            }
            return;
        }
        ByHour energy_mwh = constant(0);
        ByHour room_mwh = constant(0);
        for (const FreshStart& start : terms_->fresh_starts) {
            energy_mwh[start.hour] = start.free_energy_mwh.at(level.technology);
            room_mwh[start.hour] = start.free_room_mwh.at(level.technology);
        }
        add_activity({{storing, -1}}, one_, std::move(energy_mwh), {{.share = 1}}, constant(0));
        add_activity({{storing, 1}}, one_, std::move(room_mwh), {{.share = 1}}, constant(0));
    }

    /// In place of the load, the scale of a system that has none.
    [[nodiscard]] double sizes_mwh() const {
        return std::max(std::ranges::max(system_->point()), 1.0) * static_cast<double>(hours_);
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
            for (const auto& [rows, coefficient, next_hour] : terms) {
                if (const auto row = rows[next_hour ? (hour + 1) % hours_ : hour]) {
                    activity.entry_row.push_back(static_cast<std::int64_t>(*row));
                    activity.entry_value.push_back(coefficient);
                }
            }
            activity.column_start.push_back(static_cast<std::int64_t>(activity.entry_row.size()));
        }
        lp_.activities.push_back(std::move(activity));
    }

    const System* system_;
    const Inputs* inputs_;
    const SpanTerms* terms_;
    Formulation formulation_;
    std::size_t hours_;
    std::size_t one_;             ///< The multiplier that is always 1.
    std::vector<bool> is_fresh_;  ///< By hour.
    double load_mwh_ = 0;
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

SpanLp span_lp(const System& system, const Inputs& inputs, const SpanTerms& terms) {
    validate(system, inputs);
    return SpanBuilder(system, inputs, terms).take();
}

}  // namespace smart_invest::detail
