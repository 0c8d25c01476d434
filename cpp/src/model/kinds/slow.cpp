// Plant that runs only as far as it was committed (the paper's equations 8, 9, 12, 13 and 16).
#include <algorithm>

#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/kinds/plant.hpp"
#include "model/settlement.hpp"
#include "model/validation.hpp"

namespace smart_invest::detail {
namespace {

class SlowPlant final : public Plant {
public:
    SlowPlant(const Slow& kind, const System& system, std::size_t technology,
              Formulation& formulation)
        : Plant(system, technology, formulation),
          name_(&system.technologies()[technology].name),
          notice_h_(kind.notice_h),
          ramps_on_committed_(kind.ramp_basis == RampBasis::committed) {
        add_ramp({kind.ramp_up, kind.ramp_down}, formulation);
        formulation.flows[output_].bounds_vary = true;
        if (!profile_) {
            only_capped_h_ = notice_h_;
        }
    }

    void patch(const Outlook& outlook, HourlyModel& model) const override {
        Family& output = model.columns(output_);
        const std::vector<double>& committed = outlook.state->committed_mw[technology_];
        std::ranges::copy(std::span(committed).subspan(1), output.upper.begin());
        for (std::size_t lead = 0; profile_ && lead < notice_h_; ++lead) {
            output.upper[lead] = std::min(output.upper[lead], most_mw_at(outlook, lead));
        }
        Plant::patch(outlook, model);
    }

    void settle(Settlement& settlement, Dispatch::Entry& entry) const override {
        Plant::settle(settlement, entry);
        entry.committed_mw = settlement.model().columns(output_).upper[0];
        entry.commitment_mw = settlement.planned(output_, notice_h_);
    }

    void advance(const Settlement& settlement, const Dispatch::Entry& entry,
                 State& state) const override {
        Plant::advance(settlement, entry, state);
        commit(entry, state.committed_mw[technology_]);
    }

    /// It must be able to ramp down into each of its commitments, unless a profile forces it down.
    void check(const State& state) const override {
        const std::vector<double>& committed = state.committed_mw[technology_];
        double least_mw = state.hour == 0 ? 0 : state.output_mw[technology_];
        for (std::size_t i = 0; !profile_ && i < committed.size(); ++i) {
            if (least_mw > committed[i] + state_slack * capacity_mw_) {
                throw InputError(
                    text("state.committed_mw of ", *name_, "[", i, "] is ", committed[i],
                         "; from its output the plant cannot come down below ", least_mw));
            }
            least_mw -= ramps_.down * (ramps_on_committed_ ? committed[i] : capacity_mw_);
        }
    }

protected:
    void limit_ramp(const State& state, const Family& output, Family& ramp) const override {
        if (!ramps_on_committed_) {
            Plant::limit_ramp(state, output, ramp);
            return;
        }
        const auto [up, down] = ramps_;
        const double before_mw = state.committed_mw[technology_][0];
        ramp.lower[0] = -down * before_mw;
        ramp.upper[0] = up * std::max(before_mw, output.upper[0]);
        for (std::size_t lead = 1; lead < ramp.lower.size(); ++lead) {
            ramp.lower[lead] = -down * output.upper[lead - 1];
            ramp.upper[lead] = up * std::max(output.upper[lead - 1], output.upper[lead]);
        }
    }

private:
    const std::string* name_;
    std::size_t notice_h_;
    bool ramps_on_committed_;
};

}  // namespace

void check(const Slow& kind, const Technology& technology, const Operation& operation) {
    check_plant(kind.units, kind.bands, {kind.ramp_up, kind.ramp_down}, key_of(technology));
    if (kind.notice_h < 1 || kind.notice_h >= operation.horizon_h) {
        throw InputError(text(key_of(technology), ".notice_h is ", kind.notice_h,
                              "; it must be at least 1 and below operation.horizon_h, which is ",
                              operation.horizon_h));
    }
    if (const auto& online = kind.online) {
        require_key(online->min_output, key_of(technology), "min_output");
        require_key(online->start_usd_per_mw, key_of(technology), "start_usd_per_mw");
    }
}

Traits traits(const Slow& kind) {
    return {.units = kind.units,
            .bands = kind.bands,
            .series = series_of(kind.follows),
            .commitments = kind.notice_h + 1,
            .delivered_per_source_mwh = 1,
            // Committing other slow plant costs nothing, so its reserve would be free.
            .holds_reserve = kind.online.has_value()};
}

std::unique_ptr<Component> declare(const Slow& kind, const System& system, std::size_t technology,
                                   Formulation& formulation) {
    if (kind.online) {
        return declare_online(kind, *kind.online, system, technology, formulation);
    }
    return std::make_unique<SlowPlant>(kind, system, technology, formulation);
}

}  // namespace smart_invest::detail
