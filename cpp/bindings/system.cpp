#include "smart_invest/system.hpp"

#include "bindings.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

System make_system(std::vector<Technology> technologies, const py::handle& horizon_h, double theta,
                   double unserved_usd_per_mwh, const py::handle& warmup_h, double interest_rate,
                   const std::array<double, 3>& tax, bool cyclic,
                   std::optional<double> spill_usd_per_mwh,
                   std::optional<double> co2_shadow_usd_per_t,
                   std::optional<double> non_renewable_shadow_usd_per_mwh,
                   std::vector<std::string> zones) {
    return System(std::move(technologies),
                  {to_count(horizon_h, "operation.horizon_h"), theta, unserved_usd_per_mwh,
                   to_count(warmup_h, "operation.warmup_h"), cyclic ? Start::cyclic : Start::empty,
                   spill_usd_per_mwh, co2_shadow_usd_per_t, non_renewable_shadow_usd_per_mwh},
                  {interest_rate, {tax[0], tax[1], tax[2]}}, std::move(zones));
}

py::array stack_table(const System& system, std::size_t technology) {
    std::vector<double> cells;
    for (const auto& [share, price, rate] : system.stack(technology).bands()) {
        cells.insert(cells.end(), {share, price, rate.co2, rate.so2, rate.nox});
    }
    return to_array(cells).reshape({static_cast<py::ssize_t>(cells.size() / 5), py::ssize_t{5}});
}

py::list entries(const System& system) {
    py::list found;
    for (const PointEntry& entry : system.entries()) {
        found.append(py::make_tuple(entry.name, entry.is_size));
    }
    return found;
}

}  // namespace

void bind_system(py::module_& module) {
    const Operation operation;
    py::class_<System>(module, "System")
        .def(py::init(&make_system), "technologies"_a, py::kw_only(),
             "horizon_h"_a = operation.horizon_h, "theta"_a = operation.theta,
             "unserved_usd_per_mwh"_a = operation.unserved_usd_per_mwh,
             "warmup_h"_a = operation.warmup_h, "interest_rate"_a = Economics{}.interest_rate,
             "tax_usd_per_t"_a = to_triple({}), "cyclic"_a = false,
             "spill_usd_per_mwh"_a = py::none(), "co2_shadow_usd_per_t"_a = py::none(),
             "non_renewable_shadow_usd_per_mwh"_a = py::none(),
             "zones"_a = std::vector<std::string>())
        .def_property_readonly("point", [](const System& self) { return to_array(self.point()); })
        .def_property_readonly("entries", &entries)
        .def_property_readonly(
            "yearly_usd_per_unit",
            [](const System& self) { return to_array(self.yearly_usd_per_unit()); })
        .def(
            "at",
            [](const System& self, const py::handle& point) {
                return self.at(view(shaped(point, {any_length}, "point")));
            },
            "point"_a)
        .def("stack", &stack_table, "technology"_a);
}

}  // namespace smart_invest::bindings
