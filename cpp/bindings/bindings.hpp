#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <array>
#include <span>
#include <string>
#include <vector>

#include "smart_invest/errors.hpp"
#include "smart_invest/result.hpp"
#include "smart_invest/stepper.hpp"

namespace smart_invest::bindings {

namespace py = pybind11;

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Stands for any length in a shape.
inline constexpr py::ssize_t any_length = -1;

/// `values` as numbers of the given shape, or InputError naming `name`.
Array shaped(const py::handle& values, const std::vector<py::ssize_t>& shape,
             const std::string& name);

inline std::span<const double> view(const Array& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

inline std::vector<double> copy(const Array& array) {
    return {view(array).begin(), view(array).end()};
}

inline Array to_array(std::span<const double> values) {
    return Array(static_cast<py::ssize_t>(values.size()), values.data());
}

inline std::array<double, 3> to_triple(const Emissions& gases) {
    return {gases.co2, gases.so2, gases.nox};
}

/// A row for each band: its share, its price, and its rate of each gas.
py::array to_table(std::span<const Band> bands);

py::dict to_dict(std::span<const Totals> batch, std::size_t technologies);

/// A Python integer as a count, or InputError naming `name`.
std::size_t to_count(const py::handle& value, const std::string& name);

Solver to_solver(const std::string& name);

void bind_technology(py::module_& module);
void bind_system(py::module_& module);
void bind_foresight(py::module_& module);
void bind_series(py::module_& module);
void bind_stepper(py::module_& module);
void bind_totals(py::module_& module);
void bind_simulation(py::module_& module);

}  // namespace smart_invest::bindings
