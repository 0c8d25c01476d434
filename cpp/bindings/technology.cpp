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

Rating to_rating(const std::string& name) {
    if (name != "level" && name != "grid") {
        throw InputError("rating is '" + name + "'; it must be 'level' or 'grid'");
    }
    return name == "level" ? Rating::level : Rating::grid;
}

using Number = std::optional<double>;

Storage make_storage(double duration_h, double in, double out, double charge_usd,
                     double discharge_usd, std::optional<Size> power, const std::string& rating,
                     double loss_per_h, bool charges, bool inflow, Number value_usd,
                     Number value_when_full_usd, std::optional<Size> charge_power) {
    return {duration_h,        in,         out,     charge_usd, discharge_usd, power,
            to_rating(rating), loss_per_h, charges, inflow,     value_usd,     value_when_full_usd,
            charge_power};
}

Fast make_fast(const py::handle& units, const py::handle& bands, double up, double down,
               Number min_output, bool profile, bool price) {
    return {to_units(units),        to_count(bands, "bands"), up, down,
            min_output.value_or(0), {profile, price}};
}

Slow make_slow(const py::handle& units, const py::handle& bands, double up, double down,
               const py::handle& notice_h, const std::string& basis, Number min_output,
               Number start_usd, bool profile, bool price) {
    Slow slow{
        to_units(units),     to_count(bands, "bands"), up, down, to_count(notice_h, "notice_h"),
        to_ramp_basis(basis)};
    if (min_output || start_usd) {
        slow.online = {min_output.value_or(0), start_usd.value_or(0)};
    }
    slow.follows = {profile, price};
    return slow;
}

Demand make_demand(double value_usd_per_mwh, bool profile, bool price) {
    return {value_usd_per_mwh, {profile, price}};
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
        .def(py::init<double, Number>(), py::kw_only(),
             "cost_usd_per_mwh"_a = Variable{}.cost_usd_per_mwh, "trust"_a = py::none());

    const Storage store;
    py::class_<Storage>(module, "Storage")
        .def(py::init(&make_storage), py::kw_only(), "duration_h"_a = store.duration_h,
             "charge_efficiency"_a = store.charge_efficiency,
             "discharge_efficiency"_a = store.discharge_efficiency,
             "charge_usd_per_mwh"_a = store.charge_usd_per_mwh,
             "discharge_usd_per_mwh"_a = store.discharge_usd_per_mwh, "power"_a = py::none(),
             "rating"_a = "level", "loss_per_h"_a = store.loss_per_h, "charges"_a = store.charges,
             "inflow"_a = store.inflow, "value_usd_per_mwh"_a = py::none(),
             "value_when_full_usd_per_mwh"_a = py::none(), "charge_power"_a = py::none());

    const Fast fast;
    py::class_<Fast>(module, "Fast")
        .def(py::init(&make_fast), "units"_a, py::kw_only(), "bands"_a = fast.bands,
             "ramp_up"_a = fast.ramp_up, "ramp_down"_a = fast.ramp_down,
             "min_output"_a = py::none(), "profile"_a = false, "price"_a = false);

    const Slow slow;
    py::class_<Slow>(module, "Slow")
        .def(py::init(&make_slow), "units"_a, py::kw_only(), "bands"_a = slow.bands,
             "ramp_up"_a = slow.ramp_up, "ramp_down"_a = slow.ramp_down,
             "notice_h"_a = slow.notice_h, "ramp_basis"_a = "committed",
             "min_output"_a = py::none(), "start_usd_per_mw"_a = py::none(), "profile"_a = false,
             "price"_a = false);

    py::class_<Demand>(module, "Demand")
        .def(py::init(&make_demand), py::kw_only(),
             "value_usd_per_mwh"_a = Demand{}.value_usd_per_mwh, "profile"_a = false,
             "price"_a = false);

    const Link link;
    py::class_<Link>(module, "Link")
        .def(py::init<std::string, double, double, bool, bool>(), "to"_a, py::kw_only(),
             "efficiency"_a = link.efficiency, "cost_usd_per_mwh"_a = link.cost_usd_per_mwh,
             "one_way"_a = link.one_way, "profile"_a = link.profile);

    const Technology technology;
    py::class_<Technology>(module, "Technology")
        .def(py::init<std::string, decltype(Technology::kind), Size, double, double,
                      std::optional<bool>, std::string>(),
             "name"_a, "kind"_a, "size"_a, py::kw_only(),
             "availability"_a = technology.availability,
             "incentive_usd_per_mwh"_a = technology.incentive_usd_per_mwh,
             "renewable"_a = py::none(), "zone"_a = "");
}

}  // namespace smart_invest::bindings
