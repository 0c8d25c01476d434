#include "bindings.hpp"
#include "foresight/span_lp.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

template <typename Integer>
py::array_t<Integer> to_integers(const std::vector<Integer>& values) {
    return py::array_t<Integer>(static_cast<py::ssize_t>(values.size()), values.data());
}

py::dict activity_to_dict(const detail::SpanLp::Activity& activity) {
    return py::dict("column_start"_a = to_integers(activity.column_start),
                    "entry_row"_a = to_integers(activity.entry_row),
                    "entry_value"_a = to_array(activity.entry_value),
                    "multiplier"_a = activity.multiplier, "reach"_a = to_array(activity.reach),
                    "added_usd_per_mwh"_a = to_array(activity.added_usd_per_mwh),
                    "bands"_a = to_table(activity.bands));
}

py::dict span_lp(const System& system, const Inputs& inputs,
                 const std::vector<detail::Budget>& budgets, double non_renewable_per_bought_mwh,
                 const std::vector<std::size_t>& retiring,
                 const std::map<std::size_t, std::array<std::vector<double>, 2>>& fresh_starts) {
    detail::SpanTerms terms{budgets, non_renewable_per_bought_mwh, retiring, {}};
    for (const auto& [hour, free] : fresh_starts) {
        terms.fresh_starts.push_back({hour, free[0], free[1]});
    }
    const detail::SpanLp lp = detail::span_lp(system, inputs, terms);
    py::list activities;
    for (const detail::SpanLp::Activity& activity : lp.activities) {
        activities.append(activity_to_dict(activity));
    }
    return py::dict("activities"_a = activities,
                    "row_multiplier"_a = to_integers(lp.row_multiplier).attr("astype")("int64"),
                    "row_lower"_a = to_array(lp.row_lower), "row_upper"_a = to_array(lp.row_upper),
                    "co2_row"_a = lp.co2_row);
}

py::dict retiring_stacks(const System& system) {
    py::dict totals;
    for (const auto& [entry, size] : detail::retiring_stacks(system)) {
        totals[py::int_(entry)] = size;
    }
    return totals;
}

}  // namespace

void bind_foresight(py::module_& module) {
    py::enum_<detail::Budget>(module, "Budget")
        .value("co2_t", detail::Budget::co2_t)
        .value("non_renewable_mwh", detail::Budget::non_renewable_mwh)
        .value("unserved_mwh", detail::Budget::unserved_mwh);
    module.def("span_lp", &span_lp, "system"_a, "inputs"_a, py::kw_only(), "budgets"_a,
               "non_renewable_per_bought_mwh"_a, "retiring"_a, "fresh_starts"_a);
    module.def("retiring_stacks", &retiring_stacks, "system"_a);
}

}  // namespace smart_invest::bindings
