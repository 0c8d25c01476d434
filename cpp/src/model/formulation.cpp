#include "model/formulation.hpp"

#include <utility>
#include <variant>

#include "model/kinds.hpp"

namespace smart_invest::detail {

Amount available(const System& system, std::size_t entry) {
    const std::size_t technology = system.entries()[entry].technology.value_or(0);
    return Amount{entry, 1, system.point()[entry]} * system.technologies()[technology].availability;
}

double spill_usd_per_mwh(const System& system) {
    const Operation operation = system.operation();
    return operation.spill_usd_per_mwh.value_or(operation.unserved_usd_per_mwh);
}

double shadow_usd_per_mwh(const System& system, std::size_t technology) {
    const Technology& given = system.technologies()[technology];
    const bool is_renewable =
        given.renewable.value_or(std::holds_alternative<Variable>(given.kind));
    return is_renewable ? 0 : system.operation().non_renewable_shadow_usd_per_mwh.value_or(0);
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
