// A buyer that need not be served: exports, electrolysis, or load that stops at a price.
#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/settlement.hpp"
#include "model/validation.hpp"

namespace smart_invest::detail {
namespace {

class Buyer final : public Component {
public:
    Buyer(const Demand& kind, const System& system, std::size_t technology,
          Formulation& formulation)
        : bought_(formulation.add(Flow{.label = system.technologies()[technology].name,
                                       .technology = technology,
                                       .role = Flow::Role::demand,
                                       .entries = {{system.zone_of(technology), -1}},
                                       .size = available(system, technology),
                                       .series = find_series(system, technology, "profile"),
                                       .usd_per_mwh = -kind.value_usd_per_mwh,
                                       .price_series = find_series(system, technology, "price"),
                                       .price_sign = -1})) {}

    /// It can stop buying: reserve ≤ what it buys.
    [[nodiscard]] Headroom add_headroom(Formulation& formulation) const override {
        const Flow bought = formulation.flows[bought_];
        const std::string label = bought.label + "_headroom";
        const std::size_t row = formulation.add(Row{label, bought.technology});
        formulation.flows[bought_].entries.push_back({row, -1});
        // Its upper bound lies beyond what the row allows.
        formulation.add(Flow{.label = label,
                             .technology = bought.technology,
                             .role = Flow::Role::slack,
                             .entries = {{row, 1}},
                             .size = bought.size,
                             .most = 2});
        return {{{row, 1}}, bought.size};
    }

    void settle(Settlement& settlement, Dispatch::Entry& entry) const override {
        const double bought_mw = settlement.value(bought_);
        const double price =
            settlement.model().flow(bought_).usd_per_mwh + settlement.hourly_price(bought_);
        // Subtracted from 0, so that buying nothing is not reported as -0.
        entry.output_mw = 0 - bought_mw;
        entry.cost_usd = price * bought_mw;
    }

private:
    std::size_t bought_;
};

}  // namespace

void check(const Demand& kind, const Technology& technology, const Operation& /*operation*/) {
    require_key(kind.value_usd_per_mwh, key_of(technology), "value_usd_per_mwh");
    refuse_incentive(technology);
}

Traits traits(const Demand& kind) {
    return {.series = series_of(kind.follows), .holds_reserve = true};
}

std::unique_ptr<Component> declare(const Demand& kind, const System& system, std::size_t technology,
                                   Formulation& formulation) {
    return std::make_unique<Buyer>(kind, system, technology, formulation);
}

}  // namespace smart_invest::detail
