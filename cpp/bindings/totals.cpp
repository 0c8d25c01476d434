// Totals as Python has them: a dict of arrays whose first axis is the point.
#include "bindings.hpp"
#include "run/figures.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

template <typename Holder, typename Value = double>
using Field = std::pair<const char*, Value Holder::*>;

constexpr auto system_fields = std::to_array<Field<Totals>>({
    {"total_cost_usd", &Totals::total_cost_usd},
    {"investment_cost_usd", &Totals::investment_cost_usd},
    {"operating_cost_usd", &Totals::operating_cost_usd},
    {"load_mwh", &Totals::load_mwh},
    {"unserved_mwh", &Totals::unserved_mwh},
    {"spilled_mwh", &Totals::spilled_mwh},
});

constexpr auto counts = std::to_array<Field<Totals, std::size_t>>({
    {"highs_hours", &Totals::highs_hours},
    {"pivots", &Totals::pivots},
});

constexpr auto technology_fields = std::to_array<Field<Totals::Entry>>({
    {"generation_mwh", &Totals::Entry::generation_mwh},
    {"curtailed_mwh", &Totals::Entry::curtailed_mwh},
    {"running_cost_usd", &Totals::Entry::running_cost_usd},
    {"capacity_cost_usd", &Totals::Entry::capacity_cost_usd},
    {"upkeep_cost_usd", &Totals::Entry::upkeep_cost_usd},
    {"own_spill_mwh", &Totals::Entry::spilled_mwh},
    {"level_rise_mwh", &Totals::Entry::level_rise_mwh},
    {"start_cost_usd", &Totals::Entry::start_cost_usd},
    {"inflow_mwh", &Totals::Entry::inflow_mwh},
});

constexpr auto reserve_fields = std::to_array<Field<Totals::Reserve>>({
    {"reserve_required_mwh", &Totals::Reserve::required_mwh},
    {"reserve_shortfall_mwh", &Totals::Reserve::shortfall_mwh},
});

/// The amounts, without counts, emissions and reserves. One that a stored record lacks is 0.
std::vector<Totals> from_dict(const py::dict& given, std::size_t technologies) {
    const py::ssize_t points = shaped(given["load_mwh"], {any_length}, "load_mwh").size();
    std::vector batch(static_cast<std::size_t>(points),
                      Totals{.technologies = std::vector<Totals::Entry>(technologies)});
    for (const auto& [key, field] : system_fields) {
        const Array values = shaped(given[key], {points}, key);
        const double* next = values.data();
        for (Totals& totals : batch) {
            totals.*field = *next++;
        }
    }
    for (const auto& [key, field] : technology_fields) {
        if (!given.contains(key)) {
            continue;
        }
        const Array values =
            shaped(given[key], {points, static_cast<py::ssize_t>(technologies)}, key);
        const double* next = values.data();
        for (Totals& totals : batch) {
            for (Totals::Entry& entry : totals.technologies) {
                entry.*field = *next++;
            }
        }
    }
    return batch;
}

template <double (detail::Figures::*figure)(const Totals&) const>
Array at_each_point(const System& system, const py::dict& given) {
    const detail::Figures figures(system);
    std::vector<double> values;
    for (const Totals& totals : from_dict(given, system.technologies().size())) {
        values.push_back((figures.*figure)(totals));
    }
    return to_array(values);
}

}  // namespace

py::dict to_dict(std::span<const Totals> batch, std::size_t technologies) {
    const auto points = static_cast<py::ssize_t>(batch.size());
    const auto count = static_cast<py::ssize_t>(technologies);
    py::dict found;
    const auto add_by_point = [&](const auto& fields) {
        for (const auto& [key, field] : fields) {
            Array values(points);
            std::ranges::transform(
                batch, values.mutable_data(),
                [at = field](const Totals& totals) { return static_cast<double>(totals.*at); });
            found[key] = values;
        }
    };
    add_by_point(system_fields);
    add_by_point(counts);
    const auto add_tables = [&](const auto& fields, auto entries, std::size_t width) {
        for (const auto& [key, field] : fields) {
            Array values({points, static_cast<py::ssize_t>(width)});
            double* next = values.mutable_data();
            for (const Totals& totals : batch) {
                next = std::ranges::transform(totals.*entries, next, field).out;
            }
            found[key] = values;
        }
    };
    add_tables(technology_fields, &Totals::technologies, technologies);
    // Only with reserves, so that the checkpoints of other systems stay as they were.
    if (!batch.empty() && !batch[0].reserves.empty()) {
        add_tables(reserve_fields, &Totals::reserves, batch[0].reserves.size());
    }
    Array emissions({points, count, py::ssize_t{3}});
    double* next = emissions.mutable_data();
    for (const Totals& totals : batch) {
        for (const Totals::Entry& entry : totals.technologies) {
            next = std::ranges::copy(to_triple(entry.emissions_t), next).out;
        }
    }
    found["emissions_t"] = emissions;
    return found;
}

void bind_totals(py::module_& module) {
    module.def("renewable_share", &at_each_point<&detail::Figures::renewable_share>, "system"_a,
               "totals"_a);
    module.def("levelised_usd_per_mwh", &at_each_point<&detail::Figures::levelised_usd_per_mwh>,
               "system"_a, "totals"_a);
}

}  // namespace smart_invest::bindings
