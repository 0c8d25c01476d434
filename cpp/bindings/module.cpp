#include <exception>

#include "bindings.hpp"
#include "ranges.hpp"
#include "smart_invest/limits.hpp"
#include "smart_invest/result.hpp"

namespace smart_invest::bindings {
namespace {

std::string describe(std::span<const py::ssize_t> shape) {
    std::string text;
    for (const py::ssize_t length : shape) {
        text +=
            (text.empty() ? "" : ", ") + (length == any_length ? "any" : std::to_string(length));
    }
    return "(" + text + ")";
}

void raise(const char* name, const std::exception& error) {
    py::set_error(py::module_::import("smart_invest._errors").attr(name), error.what());
}

void translate(std::exception_ptr thrown) {
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const InputError& error) {
        raise("InputError", error);
    } catch (const SolveError& error) {
        raise("SolveError", error);
    }
}

std::optional<std::size_t> first_outside(const detail::Range& range, const Array& array) {
    const auto values = view(array);
    const auto found =
        std::ranges::find_if(values, [&](double value) { return !range.holds(value); });
    return found == values.end() ? std::nullopt
                                 : std::optional<std::size_t>(found - values.begin());
}

void bind_ranges(py::module_& module) {
    using detail::Range;
    py::class_<Range>(module, "Range")
        .def_readonly("low", &Range::low)
        .def_readonly("high", &Range::high)
        .def_readonly("wanted", &Range::wanted)
        .def("holds", &Range::holds, py::arg("value"))
        .def("first_outside", &first_outside, py::arg("values"));
    py::dict by_key;
    for (const detail::KeyRange& each : detail::key_ranges) {
        by_key[py::str(each.key)] = each.range;
    }
    module.attr("RANGES") = by_key;
    module.attr("ANY_NUMBER") = detail::any_number;
    module.attr("NOT_NEGATIVE") = detail::not_negative;
    module.attr("POSITIVE") = detail::positive;
    module.attr("ZERO_TO_ONE") = detail::zero_to_one;
}

}  // namespace

py::array to_table(std::span<const Band> bands) {
    std::vector<double> cells;
    for (const auto& [share, price, rate] : bands) {
        cells.insert(cells.end(), {share, price, rate.co2, rate.so2, rate.nox});
    }
    return to_array(cells).reshape({static_cast<py::ssize_t>(bands.size()), py::ssize_t{5}});
}

Array shaped(const py::handle& values, const std::vector<py::ssize_t>& shape,
             const std::string& name) {
    Array array = Array::ensure(values);
    if (!array) {
        throw InputError(name + " must be an array of numbers, of shape " + describe(shape));
    }
    const std::span actual(array.shape(), static_cast<std::size_t>(array.ndim()));
    const auto fits = [](py::ssize_t have, py::ssize_t want) {
        return want == any_length || have == want;
    };
    // An empty list stands for a table of no rows.
    const bool no_rows = array.size() == 0 && shape[0] == 0;
    if (!no_rows && !std::ranges::equal(actual, shape, fits)) {
        throw InputError(name + " has the shape " + describe(actual) + "; it must be " +
                         describe(shape));
    }
    return array;
}

std::size_t to_count(const py::handle& value, const std::string& name) {
    try {
        return value.cast<std::size_t>();
    } catch (const py::cast_error&) {
        throw InputError(name + " is " + std::string(py::repr(value)) +
                         "; it must be a whole number that is not negative");
    }
}

Solver to_solver(const std::string& name) {
    if (name == "auto") {
        return Solver::automatic;
    }
    if (name == "sparse") {
        return Solver::sparse;
    }
    if (name == "ring") {
        return Solver::ring;
    }
    if (name == "highs") {
        return Solver::highs;
    }
    throw InputError("solver is '" + name + "'; it must be 'auto' or 'highs'");
}

}  // namespace smart_invest::bindings

PYBIND11_MODULE(_core, module) {
    namespace si = smart_invest;
    module.attr("__version__") = SMART_INVEST_VERSION;
    module.attr("MAX_HOURS") = si::max_hours;
    module.attr("MAX_HORIZON_H") = si::max_horizon_h;
    module.attr("MAX_TECHNOLOGIES") = si::max_technologies;
    module.attr("MAX_ZONES") = smart_invest::max_zones;
    module.attr("MAX_RESERVES") = si::max_reserves;
    module.attr("MAX_BANDS") = si::max_bands;
    module.attr("MAX_MAGNITUDE") = si::max_magnitude;
    module.attr("BLEND_MARKUP") = si::blend_markup;
    module.def("years", &si::years, pybind11::arg("hours"));
    pybind11::register_local_exception<si::Stopped>(module, "Stopped");
    pybind11::register_local_exception_translator(si::bindings::translate);

    si::bindings::bind_ranges(module);
    si::bindings::bind_technology(module);
    si::bindings::bind_system(module);
    si::bindings::bind_foresight(module);
    si::bindings::bind_series(module);
    si::bindings::bind_stepper(module);
    si::bindings::bind_totals(module);
    si::bindings::bind_simulation(module);
}
