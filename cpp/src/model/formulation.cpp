#include "model/formulation.hpp"

#include <utility>
#include <variant>

#include "model/kinds.hpp"
#include "model/reserves.hpp"

namespace smart_invest::detail {

Amount available(const System& system, std::size_t entry) {
    const std::size_t technology = system.entries()[entry].technology.value_or(0);
    return amount_of(system, entry) * system.technologies()[technology].availability;
}

bool is_present(const System& system, std::size_t technology) {
    const auto* store = std::get_if<Storage>(&system.technologies()[technology].kind);
    return system.available(technology) > 0 ||
           (store != nullptr && store->inflow && system.store_power_mw(technology) > 0);
}

double spill_usd_per_mwh(const System& system) {
    const Operation operation = system.operation();
    return operation.spill_usd_per_mwh.value_or(operation.unserved_usd_per_mwh);
}

std::vector<double> Flow::edges_mw() const {
    std::vector<double> edges;
    edges.reserve(stack->edges().size());
    for (const double edge : stack->edges()) {
        if (edge * stack_mw() < size.value) {
            edges.push_back(edge * stack_mw());
        }
    }
    edges.push_back(size.value);
    return edges;
}

std::vector<Band> Flow::bands() const {
    if (stack == nullptr) {
        return {{.share = 1, .usd_per_mwh = usd_per_mwh}};
    }
    return {stack->bands().begin(), stack->bands().end()};
}

std::vector<Band> Flow::bands_mw() const {
    std::vector<Band> all = bands();
    const std::vector<double> edges = stack == nullptr ? std::vector{0.0, size.value} : edges_mw();
    for (std::size_t i = 0; i < all.size(); ++i) {
        all[i].share = i + 1 < edges.size() ? edges[i + 1] - edges[i] : 0;
    }
    std::ranges::stable_sort(all, {}, &Band::usd_per_mwh);
    return all;
}

Headroom Component::add_headroom(Formulation& /*formulation*/) const { return {}; }

Formulation::Formulation(const System& system) {
    // The paper's equation 3: all that is given, less all that is taken, meets the load.
    for (const std::string& zone : system.zones()) {
        add(Row{.label = zone + "_balance"});
    }
    if (rows.empty()) {
        add(Row{.label = "balance"});
    }
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        const auto declare_kind = [&](const auto& kind) { return declare(kind, system, i, *this); };
        components.push_back(std::visit(declare_kind, system.technologies()[i].kind));
    }
    declare_reserves(system, *this);
}

const Flow& Formulation::main_flow(std::size_t technology) const {
    return *std::ranges::find_if(flows, [=](const Flow& flow) {
        using enum Flow::Role;
        return flow.technology == technology &&
               (flow.role == output || flow.role == demand || flow.role == forward);
    });
}

std::size_t Formulation::add(Row row) {
    rows.push_back(std::move(row));
    return rows.size() - 1;
}

std::size_t Formulation::add(Flow flow) {
    flows.push_back(std::move(flow));
    return flows.size() - 1;
}

}  // namespace smart_invest::detail
