#include "smart_invest/system.hpp"

#include "bindings.hpp"
#include "model/hourly_model.hpp"
#include "model/kinds.hpp"
#include "model/renewable.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::bindings {
namespace {

double yearly_usd(const System& system) {
    double usd = 0;
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        usd += system.yearly_cost_usd(i);
    }
    return usd;
}

using namespace py::literals;

System make_system(std::vector<Technology> technologies, const py::handle& horizon_h, double theta,
                   double unserved_usd_per_mwh, const py::handle& warmup_h, double interest_rate,
                   const std::array<double, 3>& tax, bool cyclic,
                   std::optional<double> spill_usd_per_mwh,
                   std::optional<double> co2_shadow_usd_per_t,
                   std::optional<double> non_renewable_shadow_usd_per_mwh,
                   std::optional<double> co2_shadow_blend,
                   std::optional<double> non_renewable_shadow_blend, std::vector<std::string> zones,
                   std::vector<Reserve> reserves, std::vector<std::string> non_electric_zones) {
    return System(std::move(technologies),
                  {to_count(horizon_h, "operation.horizon_h"), theta, unserved_usd_per_mwh,
                   to_count(warmup_h, "operation.warmup_h"), cyclic ? Start::cyclic : Start::empty,
                   spill_usd_per_mwh, co2_shadow_usd_per_t, non_renewable_shadow_usd_per_mwh,
                   co2_shadow_blend, non_renewable_shadow_blend},
                  {interest_rate, {tax[0], tax[1], tax[2]}}, std::move(zones), std::move(reserves),
                  std::move(non_electric_zones));
}

Reserve make_reserve(std::string name, std::vector<std::string> providers, double mw,
                     double load_share, double variable_share, std::vector<std::string> zones,
                     double shortfall_usd_per_mwh) {
    return {std::move(name),  std::move(providers), mw, load_share, variable_share,
            std::move(zones), shortfall_usd_per_mwh};
}

py::array stack_table(const System& system, std::size_t technology) {
    return to_table(system.stack(technology).bands());
}

py::list entries(const System& system) {
    py::list found;
    for (const PointEntry& entry : system.entries()) {
        found.append(py::make_tuple(entry.name, entry.is_size));
    }
    return found;
}

py::list followed_series(const System& system) {
    py::list found;
    for (const FollowedSeries& series : system.series()) {
        found.append(py::make_tuple(series.technology, series.name));
    }
    return found;
}

py::list supply(const System& system) {
    const detail::Formulation formulation(system);
    py::list tables;
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        tables.append(to_table(formulation.main_flow(i).bands_mw()));
    }
    return tables;
}

py::tuple rating(const System& system, std::size_t technology) {
    const auto* store = std::get_if<Storage>(&system.technologies()[technology].kind);
    if (store == nullptr) {
        const double capacity_mw = system.point()[technology];
        return py::make_tuple(capacity_mw, 0.0, capacity_mw);
    }
    const auto [power, drawn, delivered] = detail::store_rating(*store, system, technology, 1);
    return py::make_tuple(power.value, drawn.value, delivered.value);
}

py::list ratings(const System& system) {
    py::list found;
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        found.append(rating(system, i));
    }
    return found;
}

std::vector<double> non_renewable(const System& system) {
    std::vector<double> per_mwh;
    per_mwh.reserve(system.technologies().size());
    for (std::size_t i = 0; i < system.technologies().size(); ++i) {
        per_mwh.push_back(detail::non_renewable_per_mwh(system, i));
    }
    return per_mwh;
}

}  // namespace

void bind_system(py::module_& module) {
    const Reserve reserve;
    py::class_<Reserve>(module, "Reserve")
        .def(py::init(&make_reserve), "name"_a, "providers"_a, py::kw_only(), "mw"_a = reserve.mw,
             "load_share"_a = reserve.load_share, "variable_share"_a = reserve.variable_share,
             "zones"_a = reserve.zones, "shortfall_usd_per_mwh"_a = reserve.shortfall_usd_per_mwh);

    const Operation operation;
    py::class_<System>(module, "System")
        .def(py::init(&make_system), "technologies"_a, py::kw_only(),
             "horizon_h"_a = operation.horizon_h, "theta"_a = operation.theta,
             "unserved_usd_per_mwh"_a = operation.unserved_usd_per_mwh,
             "warmup_h"_a = operation.warmup_h, "interest_rate"_a = Economics{}.interest_rate,
             "tax_usd_per_t"_a = to_triple({}), "cyclic"_a = false,
             "spill_usd_per_mwh"_a = py::none(), "co2_shadow_usd_per_t"_a = py::none(),
             "non_renewable_shadow_usd_per_mwh"_a = py::none(), "co2_shadow_blend"_a = py::none(),
             "non_renewable_shadow_blend"_a = py::none(), "zones"_a = std::vector<std::string>(),
             "reserves"_a = std::vector<Reserve>(),
             "non_electric_zones"_a = std::vector<std::string>())
        .def_property_readonly("point", [](const System& self) { return to_array(self.point()); })
        .def_property_readonly("entries", &entries)
        .def_property_readonly(
            "yearly_usd_per_unit",
            [](const System& self) { return to_array(self.yearly_usd_per_unit()); })
        .def_property_readonly(
            "yearly_usd_per_existing_unit",
            [](const System& self) { return to_array(self.yearly_usd_per_existing_unit()); })
        .def_property_readonly("yearly_usd", &yearly_usd)
        .def_property_readonly(
            "lp_rows",
            [](const System& self) { return detail::HourlyModel(self, true).lp().rows(); })
        .def_property_readonly("followed_series", &followed_series)
        .def_property_readonly("supply", &supply)
        .def_property_readonly("ratings", &ratings)
        .def_property_readonly("non_renewable_per_mwh", &non_renewable)
        .def("warmup_hours", &warmup_hours, "hours"_a)
        .def(
            "at",
            [](const System& self, const py::handle& point) {
                return self.at(view(shaped(point, {any_length}, "point")));
            },
            "point"_a)
        .def("stack", &stack_table, "technology"_a);
}

}  // namespace smart_invest::bindings
