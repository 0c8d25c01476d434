#include "smart_invest/technology.hpp"

#include "bindings.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

std::vector<Unit> to_units(const py::handle& table) {
    const Array array = shaped(table, {any_length, 5}, "units");
    const auto rows = array.unchecked<2>();
    std::vector<Unit> units;
    units.reserve(static_cast<std::size_t>(rows.shape(0)));
    for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
        units.push_back({rows(i, 0), rows(i, 1), {rows(i, 2), rows(i, 3), rows(i, 4)}});
    }
    return units;
}

RampBasis to_ramp_basis(const std::string& name) {
    if (name != "committed" && name != "installed") {
        throw InputError("ramp_basis is '" + name + "'; it must be 'committed' or 'installed'");
    }
    return name == "committed" ? RampBasis::committed : RampBasis::installed;
}

Fast make_fast(const py::handle& units, const py::handle& bands, double up, double down) {
    return {to_units(units), to_count(bands, "bands"), up, down};
}

Slow make_slow(const py::handle& units, const py::handle& bands, double up, double down,
               const py::handle& notice_h, const std::string& basis) {
    return {to_units(units),     to_count(bands, "bands"), up, down, to_count(notice_h, "notice_h"),
            to_ramp_basis(basis)};
}

}  // namespace

void bind_technology(py::module_& module) {
    const Size size;
    py::class_<Size>(module, "Size")
        .def(py::init<double, double, double, double, double, bool>(), "capacity"_a, py::kw_only(),
             "existing"_a = size.existing, "capital_cost"_a = size.capital_cost,
             "fixed_cost"_a = size.fixed_cost, "life_years"_a = size.life_years,
             "retire"_a = size.retire);

    py::class_<Variable>(module, "Variable")
        .def(py::init<double>(), py::kw_only(), "cost_usd_per_mwh"_a = Variable{}.cost_usd_per_mwh);

    const Storage store;
    py::class_<Storage>(module, "Storage")
        .def(py::init<double, double, double, double, double, std::optional<Size>>(), py::kw_only(),
             "duration_h"_a = store.duration_h, "charge_efficiency"_a = store.charge_efficiency,
             "discharge_efficiency"_a = store.discharge_efficiency,
             "charge_usd_per_mwh"_a = store.charge_usd_per_mwh,
             "discharge_usd_per_mwh"_a = store.discharge_usd_per_mwh, "power"_a = py::none());

    const Fast fast;
    py::class_<Fast>(module, "Fast")
        .def(py::init(&make_fast), "units"_a, py::kw_only(), "bands"_a = fast.bands,
             "ramp_up"_a = fast.ramp_up, "ramp_down"_a = fast.ramp_down);

    const Slow slow;
    py::class_<Slow>(module, "Slow")
        .def(py::init(&make_slow), "units"_a, py::kw_only(), "bands"_a = slow.bands,
             "ramp_up"_a = slow.ramp_up, "ramp_down"_a = slow.ramp_down,
             "notice_h"_a = slow.notice_h, "ramp_basis"_a = "committed");

    const Technology technology;
    py::class_<Technology>(module, "Technology")
        .def(py::init<std::string, decltype(Technology::kind), Size, double, double>(), "name"_a,
             "kind"_a, "size"_a, py::kw_only(), "availability"_a = technology.availability,
             "incentive_usd_per_mwh"_a = technology.incentive_usd_per_mwh);
}

}  // namespace smart_invest::bindings
