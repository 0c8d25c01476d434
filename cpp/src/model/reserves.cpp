#include "model/reserves.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>
#include <variant>
#include <vector>

#include "checks.hpp"
#include "model/kinds.hpp"
#include "model/ties.hpp"

namespace smart_invest::detail {
namespace {

/// Their number, if none has that name.
std::size_t technology_named(const std::string& name, std::span<const Technology> technologies) {
    return static_cast<std::size_t>(std::ranges::find(technologies, name, &Technology::name) -
                                    technologies.begin());
}

void refuse_repeats(std::span<const std::string> names, const std::string& key) {
    std::set<std::string> seen;
    for (const std::string& name : names) {
        if (!seen.insert(name).second) {
            throw InputError(text(key, " names '", name, "' twice; name each once"));
        }
    }
}

void check_providers(std::span<const std::string> providers,
                     std::span<const Technology> technologies, const std::string& key) {
    constexpr const char* wanted = "; name online plant, fast plant, storage or demand";
    if (providers.empty()) {
        throw InputError(text(key, " is empty", wanted));
    }
    refuse_repeats(providers, key);
    for (const std::string& name : providers) {
        const std::size_t technology = technology_named(name, technologies);
        if (technology == technologies.size()) {
            throw InputError(text(key, " names '", name, "', which the system does not have"));
        }
        if (!traits_of(technologies[technology]).holds_reserve) {
            throw InputError(text(key, " names '", name, "', which cannot hold a reserve", wanted));
        }
    }
}

std::vector<Requirement::Part> parts_of(const Reserve& reserve, const System& system) {
    const auto counts = [&](std::size_t zone) {
        return reserve.zones.empty() ? system.is_electric(zone)
                                     : std::ranges::count(reserve.zones, system.zones()[zone]) > 0;
    };
    std::vector<Requirement::Part> parts;
    for (std::size_t zone = 0; reserve.load_share > 0 && zone < balance_count(system); ++zone) {
        if (counts(zone)) {
            parts.push_back({Amount{.per_unit = 1, .value = 1} * reserve.load_share,
                             find_series(system, zone, "load")});
        }
    }
    for (std::size_t i = 0; reserve.variable_share > 0 && i < system.technologies().size(); ++i) {
        if (std::holds_alternative<Variable>(system.technologies()[i].kind) &&
            counts(system.zone_of(i))) {
            parts.push_back(
                {available(system, i) * reserve.variable_share, find_series(system, i, "series")});
        }
    }
    return parts;
}

/// Its row, with nothing held yet.
Requirement declare_requirement(const System& system, std::size_t index, Formulation& formulation) {
    const Reserve& reserve = system.reserves()[index];
    const std::string label = reserve.name + "_reserve";
    const std::size_t row = formulation.add(Row{label});
    const std::size_t later = system.reserves().size() - 1 - index;
    return {.row = row,
            .mw = reserve.mw,
            .parts = parts_of(reserve, system),
            .slack = formulation.add(Flow{.label = label,
                                          .role = Flow::Role::requirement,
                                          .entries = {{row, 1}},
                                          .size = {},
                                          .bounds_vary = true}),
            .shortfall =
                formulation.add(Flow{.label = label + "_shortfall",
                                     .role = Flow::Role::shortfall,
                                     .entries = {{row, 1}},
                                     .size = {},
                                     .bounds_vary = true,
                                     .usd_per_mwh = reserve.shortfall_usd_per_mwh,
                                     .steering_usd_per_mwh = ties::shortfall_usd_per_mwh(later)})};
}

}  // namespace

void validate(std::span<const Reserve> reserves, std::span<const Technology> technologies,
              std::span<const std::string> zones) {
    require_count(reserves.size(), 0, max_reserves, "the number of reserves");
    std::set<std::string> names;
    for (const Reserve& reserve : reserves) {
        if (reserve.name.empty() || !names.insert(reserve.name).second) {
            throw InputError(text("the reserve name '", reserve.name,
                                  "' is empty or used twice; give each reserve its own"));
        }
        const std::string key = "reserve." + reserve.name;
        require_key(reserve.mw, key, "mw");
        require_key(reserve.load_share, key, "load_share");
        require_key(reserve.variable_share, key, "variable_share");
        require_key(reserve.shortfall_usd_per_mwh, key, "shortfall_usd_per_mwh");
        check_providers(reserve.providers, technologies, key + ".providers");
        refuse_repeats(reserve.zones, key + ".zones");
        for (const std::string& zone : reserve.zones) {
            if (std::ranges::count(zones, zone) == 0) {
                throw InputError(text(key, ".zones names the zone '", zone,
                                      "', which the system does not have"));
            }
        }
    }
}

void declare_reserves(const System& system, Formulation& formulation) {
    // By technology. All that a provider holds shares one headroom, so no MW counts twice.
    std::map<std::size_t, Headroom> headrooms;
    for (std::size_t index = 0; index < system.reserves().size(); ++index) {
        const Reserve& reserve = system.reserves()[index];
        Requirement requirement = declare_requirement(system, index, formulation);
        for (const std::string& name : reserve.providers) {
            const std::size_t technology = technology_named(name, system.technologies());
            if (!headrooms.contains(technology)) {
                headrooms[technology] =
                    formulation.components[technology]->add_headroom(formulation);
            }
            const Headroom& headroom = headrooms[technology];
            // Its upper bound lies beyond what the rows allow.
            Flow held{.label = text(name, "_holds_", reserve.name),
                      .technology = technology,
                      .role = Flow::Role::held,
                      .entries = headroom.entries,
                      .size = headroom.size,
                      .most = 2};
            held.entries.push_back({requirement.row, 1});
            requirement.held.push_back(formulation.add(std::move(held)));
        }
        formulation.requirements.push_back(std::move(requirement));
    }
}

double required_mw(const Requirement& requirement, const Outlook& outlook, std::size_t lead) {
    double mw = requirement.mw;
    for (const auto& [size, series] : requirement.parts) {
        mw += size.value * (series ? outlook.window(*series) : outlook.load_mw)[lead];
    }
    return mw;
}

}  // namespace smart_invest::detail
