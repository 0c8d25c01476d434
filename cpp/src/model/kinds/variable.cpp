// Wind and solar (the paper's equations 14 and 15): up to the capacity times a series.
#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/renewable.hpp"
#include "model/settlement.hpp"

namespace smart_invest::detail {
namespace {

class VariablePlant final : public Component {
public:
    VariablePlant(const Variable& kind, const System& system, std::size_t technology,
                  Formulation& formulation)
        : capacity_mw_(system.available(technology)),
          usd_per_mwh_(kind.cost_usd_per_mwh -
                       system.technologies()[technology].incentive_usd_per_mwh),
          trust_(parameter_or(system, technology, "trust", 1)),
          series_(find_series(system, technology, "series").value_or(0)),
          output_(
              formulation.add(Flow{.label = system.technologies()[technology].name,
                                   .technology = technology,
                                   .entries = {{system.zone_of(technology), 1}},
                                   .size = available(system, technology),
                                   .series = series_,
                                   .usd_per_mwh = usd_per_mwh_,
                                   .steering_usd_per_mwh = shadow_usd_per_mwh(system, technology),
                                   .may_spill = usd_per_mwh_ <= -spill_usd_per_mwh(system)})) {}

    void patch(const Outlook& outlook, HourlyModel& model) const override {
        const std::span<double> offer_mw = model.offer_mw(output_);
        const auto shares = outlook.window(series_);
        const double trusted_mw = trust_ * capacity_mw_;
        for (std::size_t lead = 0; lead < offer_mw.size(); ++lead) {
            offer_mw[lead] = trusted_mw * shares[lead];
        }
        offer_mw[0] = capacity_mw_ * shares[0];
    }

    void settle(Settlement& settlement, Dispatch::Entry& entry) const override {
        entry.output_mw = settlement.value(output_);
        entry.curtailed_mw = settlement.model().offer_mw(output_)[0] - entry.output_mw;
        entry.cost_usd = usd_per_mwh_ * entry.output_mw;
    }

private:
    double capacity_mw_;
    double usd_per_mwh_;
    double trust_;
    std::size_t series_;
    std::size_t output_;
};

}  // namespace

void check(const Variable& kind, const Technology& technology, const Operation& /*operation*/) {
    require_key(kind.cost_usd_per_mwh, key_of(technology), "cost_usd_per_mwh");
}

Traits traits(const Variable& kind) {
    Traits found{.series = {{"series", FollowedSeries::Measure::share}},
                 .delivered_per_source_mwh = 1};
    if (kind.trust) {
        found.parameters.push_back({"trust", *kind.trust});
    }
    return found;
}

std::unique_ptr<Component> declare(const Variable& kind, const System& system,
                                   std::size_t technology, Formulation& formulation) {
    return std::make_unique<VariablePlant>(kind, system, technology, formulation);
}

}  // namespace smart_invest::detail
