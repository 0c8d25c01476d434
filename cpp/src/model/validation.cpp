#include "model/validation.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <variant>

#include "checks.hpp"
#include "model/kinds.hpp"

namespace smart_invest::detail {
namespace {

void check_gases(const Emissions& gases, const Range& range, const std::string& place) {
    require(gases.co2, range, place, ".co2");
    require(gases.so2, range, place, ".so2");
    require(gases.nox, range, place, ".nox");
}

void check_series(const Series& series, const Range& range, std::size_t hours,
                  std::size_t horizon_h, const std::string& place) {
    require_count(series.hours(), hours, hours, "the number of hours in ", place);
    require(series.peak(), range, "the peak of ", place,
            range.high == max_share ? ", a share of capacity," : "");
    require(series.trough(), range, "the least value of ", place);
    if (series.leads() < horizon_h) {
        throw InputError(text("the forecast of ", place, " has ", series.leads(),
                              " leads; it needs at least operation.horizon_h, which is ",
                              horizon_h));
    }
}

}  // namespace

void refuse_incentive(const Technology& technology) {
    if (technology.incentive_usd_per_mwh != 0) {
        throw InputError(key_of(technology) +
                         ".incentive_usd_per_mwh must be 0: it generates nothing");
    }
}

void validate(const Size& size, const std::string& place) {
    require_key(size.capacity, place, "capacity");
    require_key(size.existing, place, "existing");
    require_key(size.capital_cost, place, "capital_cost");
    require_key(size.fixed_cost, place, "fixed_cost");
    require_key(size.life_years, place, "life_years");
}

void validate(std::span<const Technology> technologies, const Operation& operation,
              const Economics& economics) {
    require_count(technologies.size(), 0, max_technologies, "the number of technologies");
    require_count(operation.horizon_h, 1, max_horizon_h, "operation.horizon_h");
    require_count(operation.warmup_h, 0, max_hours, "operation.warmup_h");
    require_key(operation.theta, "operation", "theta");
    require_key(operation.unserved_usd_per_mwh, "operation", "unserved_usd_per_mwh");
    require_key(operation.spill_usd_per_mwh.value_or(1), "operation", "spill_usd_per_mwh");
    require_key(economics.interest_rate, "economics", "interest_rate");
    check_gases(economics.tax_usd_per_t, any_number, "economics.tax_usd_per_t");
    std::set<std::string> names;
    for (const Technology& technology : technologies) {
        if (technology.name.empty() || !names.insert(technology.name).second) {
            throw InputError("the technology name '" + technology.name +
                             "' is empty or used twice; give each technology its own");
        }
        const std::string key = key_of(technology);
        validate(technology.size, key);
        require_key(technology.availability, key, "availability");
        require_key(technology.incentive_usd_per_mwh, key, "incentive_usd_per_mwh");
        std::visit([&](const auto& kind) { check(kind, technology, operation); }, technology.kind);
    }
}

void validate_links(std::span<const Technology> technologies,
                    std::span<const std::string> non_electric_zones) {
    const auto is_electric = [&](const std::string& zone) {
        return std::ranges::count(non_electric_zones, zone) == 0;
    };
    for (const Technology& technology : technologies) {
        const auto* link = std::get_if<Link>(&technology.kind);
        if (link == nullptr) {
            continue;
        }
        const std::string key = key_of(technology);
        if (!link->one_way && is_electric(technology.zone) != is_electric(link->to)) {
            throw InputError(key +
                             " joins an electric zone to one that is not, so it converts "
                             "energy; set one_way = true, and add another link for the way back");
        }
        const bool may_gain = link->one_way && !is_electric(link->to);
        require(link->efficiency, range_of(may_gain ? "link.efficiency" : "efficiency").range, key,
                ".efficiency");
    }
}

void validate(std::span<const Technology> technologies, std::span<const std::string> zones) {
    require_count(zones.size(), 0, max_zones, "the number of zones");
    const std::set<std::string, std::less<>> names(zones.begin(), zones.end());
    if (names.size() < zones.size() || names.contains("")) {
        throw InputError("a zone's name is empty or used twice; give each zone its own");
    }
    for (const Technology& technology : technologies) {
        const std::string_view own = technology.zone;
        for (const std::string_view zone : {own, traits_of(technology).other_zone.value_or(own)}) {
            if (!names.contains(zone) && !(names.empty() && zone.empty())) {
                throw InputError(text(key_of(technology), " names the zone '", zone,
                                      "', which the system does not have"));
            }
        }
    }
}

void validate(const System& system, const Inputs& inputs) {
    const std::size_t hours = inputs.load_mw.hours();
    const std::size_t horizon_h = system.operation().horizon_h;
    check_series(inputs.load_mw, range_of("load").range, hours, horizon_h, "the load");
    const auto followed = system.series();
    require_count(inputs.variable.size(), followed.size(), followed.size(),
                  "the number of variable series (one for each that a technology follows)");
    for (std::size_t i = 0; i < followed.size(); ++i) {
        const std::size_t at = followed[i].technology;
        const std::string owner = followed[i].name == "load" ? "zone." + system.zones()[at]
                                                             : key_of(system.technologies()[at]);
        check_series(inputs.variable[i], range_of(followed[i].name).range, hours, horizon_h,
                     "the " + followed[i].name + " of " + owner);
    }
}

void validate(const System& system, const State& state) {
    const std::size_t count = system.technologies().size();
    require_count(state.level_mwh.size(), count, count, "the length of state.level_mwh");
    require_count(state.output_mw.size(), count, count, "the length of state.output_mw");
    require_count(state.committed_mw.size(), count, count, "the length of state.committed_mw");
    for (std::size_t i = 0; i < count; ++i) {
        const Technology& technology = system.technologies()[i];
        const Range within_capacity{.low = 0, .high = system.available(i) * (1 + state_slack)};
        require(state.level_mwh[i], within_capacity, "state.level_mwh of ", technology.name);
        require(state.output_mw[i], within_capacity, "state.output_mw of ", technology.name);
        const std::size_t length = traits_of(technology).commitments;
        require_count(state.committed_mw[i].size(), length, length,
                      "the length of state.committed_mw of ", technology.name);
        require_each(state.committed_mw[i], within_capacity, "state.committed_mw of ",
                     technology.name);
    }
}

}  // namespace smart_invest::detail
