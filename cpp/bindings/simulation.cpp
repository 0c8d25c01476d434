#include "smart_invest/simulation.hpp"

#include <atomic>
#include <memory>

#include "bindings.hpp"
#include "exported/format.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

struct StopFlag {
    std::atomic<bool> flag = false;
};

/// Options that keep their stop flag alive.
struct OwningOptions {
    Options options;
    std::shared_ptr<StopFlag> stop;
    std::vector<Direction> directions;
};

Split to_split(const std::string& name) {
    if (name != "none" && name != "months" && name != "exact") {
        throw InputError("operation.split is '" + name +
                         "'; it must be 'none', 'months' or 'exact'");
    }
    if (name == "none") {
        return Split::none;
    }
    return name == "months" ? Split::months : Split::exact;
}

OwningOptions make_options(const std::string& solver, const std::string& split, bool hourly,
                           std::optional<std::size_t> pivot_limit, std::shared_ptr<StopFlag> stop,
                           std::vector<Direction> directions) {
    const Options options{to_solver(solver), to_split(split), hourly, pivot_limit,
                          stop ? &stop->flag : nullptr};
    return {options, std::move(stop), std::move(directions)};
}

/// The arrays share the memory of `given`, which they keep alive.
py::dict hours_to_dict(Hourly given) {
    auto kept = std::make_unique<Hourly>(std::move(given));
    const Hourly& hourly = *kept;
    const py::capsule owner(kept.release(), [](void* held) {
        std::default_delete<Hourly>()(static_cast<Hourly*>(held));
    });
    const auto hours = static_cast<py::ssize_t>(hourly.load_mw.size());
    const auto column = [&](const std::vector<double>& values) {
        return Array(hours, values.data(), owner);
    };
    const auto table = [&](const std::vector<double>& values) {
        return Array({static_cast<py::ssize_t>(values.size()) / hours, hours}, values.data(),
                     owner);
    };
    py::dict restarts;
    for (const auto& [hour, level_mwh] : hourly.restarts) {
        restarts[py::int_(hour)] = to_array(level_mwh);
    }
    return py::dict(
        "restarts"_a = restarts, "load_mw"_a = column(hourly.load_mw),
        "unserved_mw"_a = column(hourly.unserved_mw), "spilled_mw"_a = column(hourly.spilled_mw),
        "price_usd_per_mwh"_a = column(hourly.price_usd_per_mwh),
        "output_mw"_a = table(hourly.output_mw), "level_mwh"_a = table(hourly.level_mwh),
        "committed_mw"_a = table(hourly.committed_mw),
        "curtailed_mw"_a = table(hourly.curtailed_mw), "flow_mw"_a = table(hourly.flow_mw),
        "zone_load_mw"_a = table(hourly.zone_load_mw),
        "zone_unserved_mw"_a = table(hourly.zone_unserved_mw),
        "zone_price_usd_per_mwh"_a = table(hourly.zone_price_usd_per_mwh),
        "reserve_required_mw"_a = table(hourly.reserve_required_mw),
        "reserve_shortfall_mw"_a = table(hourly.reserve_shortfall_mw),
        "reserve_price_usd_per_mwh"_a = table(hourly.reserve_price_usd_per_mwh),
        "reserve_revenue_usd"_a = table(hourly.reserve_revenue_usd));
}

void add_rows(std::vector<Totals>& rows, const Totals& totals,
              std::span<const Totals> derivatives) {
    rows.push_back(totals);
    rows.insert(rows.end(), derivatives.begin(), derivatives.end());
}

py::tuple finish(Simulation& simulation) {
    Result result;
    {
        const py::gil_scoped_release release;
        result = simulation.finish();
    }
    const std::size_t count = result.totals.technologies.size();
    const py::object hourly =
        result.hourly ? py::object(hours_to_dict(std::move(*result.hourly))) : py::none();
    std::vector<Totals> rows;
    add_rows(rows, result.totals, simulation.derivatives());
    return py::make_tuple(to_dict(rows, count), hourly);
}

py::dict evaluate_rows(const System& system, const Inputs& inputs, const py::handle& table,
                       const OwningOptions& options) {
    const std::size_t width = system.point().size();
    const Array array = shaped(table, {any_length, static_cast<py::ssize_t>(width)}, "points");
    Options totals_only = options.options;
    totals_only.hourly = false;
    std::vector<Totals> totals;
    {
        const py::gil_scoped_release release;
        for (auto rest = view(array); !rest.empty(); rest = rest.subspan(width)) {
            const Gradient found =
                gradient(system.at(rest.first(width)), inputs, options.directions, totals_only);
            add_rows(totals, found.result.totals, found.derivatives);
        }
    }
    return to_dict(totals, system.technologies().size());
}

py::bytes export_run(const System& system, const NamedSeries& series, const std::string& split,
                     const std::string& description) {
    return detail::encode_exported(system, series, to_split(split), description);
}

}  // namespace

void bind_simulation(py::module_& module) {
    py::class_<StopFlag, std::shared_ptr<StopFlag>>(module, "StopFlag")
        .def(py::init<>())
        .def("set", [](StopFlag& self) { self.flag = true; });

    py::class_<OwningOptions>(module, "Options")
        .def(py::init(&make_options), py::kw_only(), "solver"_a = "auto", "split"_a = "exact",
             "hourly"_a = false, "pivot_limit"_a = py::none(), "stop"_a = py::none(),
             "directions"_a = std::vector<Direction>());

    using WithoutGil = py::call_guard<py::gil_scoped_release>;
    py::class_<Simulation>(module, "Simulation")
        .def(py::init([](const System& system, const Inputs& inputs, const OwningOptions& options) {
                 return Simulation(system, inputs, options.options, options.directions);
             }),
             "system"_a, "inputs"_a, "options"_a, py::keep_alive<1, 4>())
        .def_property_readonly("parts", &Simulation::parts)
        .def("run", &Simulation::run, "part"_a, WithoutGil())
        .def("finish", &finish);

    module.def("evaluate", &evaluate_rows, "system"_a, "inputs"_a, "points"_a, "options"_a);
    module.attr("EXPORTED_SIGNATURE") = py::bytes(std::string(detail::exported_signature));
    module.def("export", &export_run, "system"_a, "series"_a, "split"_a, "description"_a);
    module.def("is_greedy", &is_greedy, "system"_a, "inputs"_a);
}

}  // namespace smart_invest::bindings
