#include "smart_invest/series.hpp"

#include "bindings.hpp"
#include "model/validation.hpp"
#include "smart_invest/limits.hpp"
#include "smart_invest/named_series.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

std::vector<double> column(const py::handle& values, const std::string& name) {
    return copy(shaped(values, {any_length}, name));
}

Series make_table(const py::handle& actual, const py::handle& forecast) {
    std::vector<double> actuals = column(actual, "actual");
    const auto hours = static_cast<py::ssize_t>(actuals.size());
    const Array table = shaped(forecast, {hours, any_length}, "forecast");
    const auto leads = static_cast<std::size_t>(table.ndim() == 2 ? table.shape(1) : 0);
    return Series::table(std::move(actuals), copy(table), leads);
}

Array window(const Series& series, std::ptrdiff_t hour, const py::handle& leads) {
    std::vector<double> values(std::min(to_count(leads, "leads"), max_hours));
    series.window(hour, values);
    return to_array(values);
}

Inputs checked_inputs(const System& system, const NamedSeries& series) {
    Inputs inputs = inputs_of(system, series);
    detail::validate(system, inputs);
    return inputs;
}

}  // namespace

void bind_series(py::module_& module) {
    py::class_<Series>(module, "Series")
        .def_static(
            "perfect",
            [](const py::handle& actual) { return Series::perfect(column(actual, "actual")); },
            "actual"_a)
        .def_static(
            "persistence",
            [](const py::handle& actual) { return Series::persistence(column(actual, "actual")); },
            "actual"_a)
        .def_static(
            "day_ahead",
            [](const py::handle& actual, const py::handle& forecast) {
                return Series::day_ahead(column(actual, "actual"), column(forecast, "forecast"));
            },
            "actual"_a, "forecast"_a)
        .def_static(
            "fading",
            [](const py::handle& actual, const py::handle& forecast, double fade_h, double least,
               double most) {
                return Series::fading(column(actual, "actual"), column(forecast, "forecast"),
                                      fade_h, least, most);
            },
            "actual"_a, "forecast"_a, "fade_h"_a, "least"_a, "most"_a)
        .def_static("table", &make_table, "actual"_a, "forecast"_a)
        .def_static(
            "lasting",
            [](const py::handle& actual) { return Series::lasting(column(actual, "actual")); },
            "actual"_a)
        .def_static("product", &Series::product, "first"_a, "second"_a)
        .def_property_readonly("actual", [](const Series& self) { return to_array(self.actual()); })
        .def("window", &window, "hour"_a, "leads"_a);

    py::class_<Inputs>(module, "Inputs")
        .def(py::init<Series, std::vector<Series>>(), "load"_a, "variable"_a)
        .def(py::init(&checked_inputs), "system"_a, "series"_a)
        .def_readonly("variable", &Inputs::variable);
}

}  // namespace smart_invest::bindings
