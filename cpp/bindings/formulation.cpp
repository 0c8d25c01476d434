#include "model/formulation.hpp"

#include "bindings.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

py::array bands_of(const detail::Flow& flow) {
    std::vector<double> cells;
    if (flow.stack == nullptr) {
        cells = {1, flow.usd_per_mwh, 0};
    } else {
        for (const Band& band : flow.stack->bands()) {
            cells.insert(cells.end(), {band.share, band.usd_per_mwh, band.t_per_mwh.co2});
        }
    }
    return to_array(cells).reshape({static_cast<py::ssize_t>(cells.size() / 3), py::ssize_t{3}});
}

const char* name_of(detail::Flow::Role role) {
    using enum detail::Flow::Role;
    switch (role) {
        case output:
            return "output";
        case demand:
            return "demand";
        case charge:
            return "charge";
        case level:
            return "level";
        case last_level:
            return "last_level";
        case inflow:
            return "inflow";
        case online:
            return "online";
        case forward:
            return "forward";
        case back:
            return "back";
        case slack:
            break;
    }
    return "slack";
}

py::dict to_dict(const detail::Flow& flow) {
    py::list entries;
    for (const detail::Entry& entry : flow.entries) {
        entries.append(py::make_tuple(entry.row_family, entry.coefficient, entry.next_hour));
    }
    return py::dict("technology"_a = flow.technology, "role"_a = name_of(flow.role),
                    "entries"_a = entries, "size"_a = flow.size.entry,
                    "least"_a = flow.least * flow.size.per_unit,
                    "most"_a = flow.most * flow.size.per_unit, "series"_a = flow.series,
                    "price_series"_a = flow.price_series, "price_sign"_a = flow.price_sign,
                    "bands"_a = bands_of(flow), "least_stack_mw"_a = flow.least_stack_mw,
                    "may_spill"_a = flow.may_spill);
}

py::dict formulate(const System& system) {
    const detail::Formulation formulation(system);
    py::list cyclic;
    for (const detail::Row& row : formulation.rows) {
        cyclic.append(row.cyclic);
    }
    py::list flows;
    for (const detail::Flow& flow : formulation.flows) {
        flows.append(to_dict(flow));
    }
    return py::dict("cyclic"_a = cyclic, "flows"_a = flows);
}

}  // namespace

void bind_formulation(py::module_& module) { module.def("formulate", &formulate, "system"_a); }

}  // namespace smart_invest::bindings
