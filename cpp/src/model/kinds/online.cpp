// Slow plant in the linear form of clustered unit commitment. The capacity that is online, U, is
// committed in advance; the plant gives from min_output × U up to U, and a rise of U is a start.
#include <algorithm>

#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/kinds/plant.hpp"
#include "model/settlement.hpp"
#include "model/ties.hpp"

namespace smart_invest::detail {
namespace {

class OnlinePlant final : public Plant {
public:
    OnlinePlant(const Slow& kind, Online online, const System& system, std::size_t technology,
                Formulation& formulation)
        : Plant(system, technology, formulation), online_(online), notice_h_(kind.notice_h) {
        if (const Ramps ramps{kind.ramp_up, kind.ramp_down}; ramps.bind()) {
            add_ramp(ramps, formulation);
        }
        only_capped_h_.reset();
        Flow& output = formulation.flows[output_];
        output.bounds_vary = true;
        output.may_spill |= online.min_output > 0;
        capacity_ = formulation.add(Flow{.label = output.label + "_online",
                                         .technology = technology,
                                         .role = Flow::Role::online,
                                         .size = output.size,
                                         .series = output.series,
                                         .bounds_vary = true,
                                         .steering_usd_per_mwh = -ties::online_usd_per_mw});
        headroom_ = add_limit("_headroom", 1, -1, formulation);
        if (online.min_output > 0) {
            add_limit("_footroom", -1, online.min_output, formulation);
        }
        if (online.start_usd_per_mw > 0) {
            add_starts(formulation);
        }
    }

    /// Output + reserve ≤ U.
    [[nodiscard]] Headroom add_headroom(Formulation& formulation) const override {
        return {{{headroom_, 1}}, formulation.flows[output_].size};
    }

    void patch(const Outlook& outlook, HourlyModel& model) const override {
        Family& output = model.columns(output_);
        Family& capacity = model.columns(capacity_);
        const std::vector<double>& committed = outlook.state->committed_mw[technology_];
        // The first plan of a run begins with nothing online, and is free at every lead.
        const bool is_first = outlook.state->hour == 0;
        capacity.settled = is_first ? 0 : committed[0];
        capacity.fixed_h = is_first ? 0 : notice_h_;
        for (std::size_t lead = 0; lead < notice_h_; ++lead) {
            const double most_mw = most_mw_at(outlook, lead);
            const double online_mw = is_first ? most_mw : std::min(committed[lead + 1], most_mw);
            capacity.upper[lead] = output.upper[lead] = online_mw;
            capacity.lower[lead] = is_first ? 0 : online_mw;
            output.lower[lead] = online_.min_output * capacity.lower[lead];
        }
        Plant::patch(outlook, model);
    }

    void settle(Settlement& settlement, Dispatch::Entry& entry) const override {
        Plant::settle(settlement, entry);
        entry.committed_mw = settlement.planned(capacity_, 0);
        entry.commitment_mw = settlement.planned(capacity_, notice_h_);
        const double started_mw =
            entry.committed_mw - settlement.model().columns(capacity_).settled;
        entry.start_cost_usd = online_.start_usd_per_mw * std::max(started_mw, 0.0);
        entry.cost_usd += entry.start_cost_usd;
    }

    void advance(const Settlement& settlement, const Dispatch::Entry& entry,
                 State& state) const override {
        state.output_mw[technology_] = entry.output_mw;
        std::vector<double>& committed = state.committed_mw[technology_];
        if (state.hour > 0) {
            commit(entry, committed);
            return;
        }
        for (std::size_t lead = 0; lead <= notice_h_; ++lead) {
            committed[lead] = settlement.planned(capacity_, lead);
        }
    }

private:
    /// Adds the row `of_output` × output + `of_online` × U ≤ 0, and returns it.
    std::size_t add_limit(const char* name, double of_output, double of_online,
                          Formulation& formulation) const {
        const std::string label = formulation.flows[output_].label + name;
        const std::size_t row = formulation.add(Row{label, technology_});
        formulation.flows[output_].entries.push_back({row, of_output});
        formulation.flows[capacity_].entries.push_back({row, of_online});
        // Its upper bound lies beyond what the row allows.
        formulation.add(Flow{.label = label,
                             .technology = technology_,
                             .role = Flow::Role::slack,
                             .entries = {{row, 1}},
                             .size = formulation.flows[output_].size,
                             .most = 2});
        return row;
    }

    /// A start is paid in full, but the plan pays half on every rise and half on every fall: one
    /// horizon is too short to earn a whole start back.
    void add_starts(Formulation& formulation) const {
        const std::string label = formulation.flows[output_].label + "_start";
        const std::size_t row = formulation.add(Row{label, technology_, false});
        std::vector<Entry>& entries = formulation.flows[capacity_].entries;
        entries.insert(entries.end(), {{row, -1}, {row, 1, true}});
        const double usd = online_.start_usd_per_mw;
        formulation.add(Flow{.label = label,
                             .technology = technology_,
                             .role = Flow::Role::slack,
                             .entries = {{row, 1}},
                             .size = formulation.flows[output_].size,
                             .least = -2,
                             .most = 2,
                             .usd_per_mwh = usd,
                             .curve = {{-infinity, -usd / 2, 0}, {0, usd / 2, usd}, {infinity}}});
    }

    Online online_;
    std::size_t notice_h_;
    std::size_t capacity_ = 0;
    std::size_t headroom_ = 0;  ///< A row.
};

}  // namespace

std::unique_ptr<Component> declare_online(const Slow& kind, Online online, const System& system,
                                          std::size_t technology, Formulation& formulation) {
    return std::make_unique<OnlinePlant>(kind, online, system, technology, formulation);
}

}  // namespace smart_invest::detail
