#include "smart_invest/stepper.hpp"

#include <mutex>

#include "bindings.hpp"
#include "run/dispatcher.hpp"

namespace smart_invest::bindings {
namespace {

using namespace py::literals;

/// A Stepper with a lock, since it steps without the GIL.
class Locked {
public:
    Locked(const System& system, const std::string& solver)
        : horizon(static_cast<py::ssize_t>(system.operation().horizon_h)),
          variables(static_cast<py::ssize_t>(system.series().size())),
          stepper_(system, {.solver = to_solver(solver)}) {}

    /// Returns a copy of what `use` returns.
    template <typename Use>
    auto with(Use use) {
        const py::gil_scoped_release release;
        const std::scoped_lock lock(mutex_);
        return use(stepper_);
    }

    py::ssize_t horizon;
    py::ssize_t variables;

private:
    Stepper stepper_;
    std::mutex mutex_;
};

py::dict hour_to_dict(const Dispatch& hour) {
    Emissions emissions;
    for (const Dispatch::Entry& entry : hour.technologies) {
        emissions.add(entry.emissions_t);
    }
    const auto each = [&](double Dispatch::Entry::* field) {
        py::list values;
        for (const Dispatch::Entry& entry : hour.technologies) {
            values.append(entry.*field);
        }
        return values;
    };
    py::list zones;
    for (const auto& [demand, unserved, spilled, price] : hour.zones) {
        zones.append(py::dict("load_mw"_a = demand, "unserved_mw"_a = unserved,
                              "spilled_mw"_a = spilled, "price_usd_per_mwh"_a = price));
    }
    py::list reserves;
    for (const auto& [required, shortfall, price] : hour.reserves) {
        reserves.append(py::dict("required_mw"_a = required, "shortfall_mw"_a = shortfall,
                                 "price_usd_per_mwh"_a = price));
    }
    return py::dict(
        "load_mw"_a = hour.load_mw, "unserved_mw"_a = hour.unserved_mw,
        "spilled_mw"_a = hour.spilled_mw, "price_usd_per_mwh"_a = hour.price_usd_per_mwh,
        "cost_usd"_a = hour.cost_usd, "output_mw"_a = each(&Dispatch::Entry::output_mw),
        "level_mwh"_a = each(&Dispatch::Entry::level_mwh),
        "committed_mw"_a = each(&Dispatch::Entry::committed_mw),
        "commitment_mw"_a = each(&Dispatch::Entry::commitment_mw),
        "curtailed_mw"_a = each(&Dispatch::Entry::curtailed_mw),
        "inflow_mw"_a = each(&Dispatch::Entry::inflow_mw),
        "flow_mw"_a = each(&Dispatch::Entry::flow_mw), "zones"_a = zones, "reserves"_a = reserves,
        "reserve_revenue_usd"_a = each(&Dispatch::Entry::reserve_revenue_usd),
        "emissions_t"_a = py::make_tuple(emissions.co2, emissions.so2, emissions.nox));
}

py::dict step(Locked& self, const py::handle& load_mw, const py::handle& variable) {
    const Array load = shaped(load_mw, {self.horizon}, "load_mw");
    const Array shares = shaped(variable, {self.variables, self.horizon}, "variable");
    return hour_to_dict(self.with([load_view = view(load), share_view = view(shares)](Stepper& s) {
        return s.step(load_view, share_view);
    }));
}

py::dict step_at(Locked& self, const Inputs& inputs, std::ptrdiff_t hour) {
    detail::Window window;
    window.read(inputs, hour, static_cast<std::size_t>(self.horizon));
    return hour_to_dict(
        self.with([&](Stepper& s) { return s.step(window.load_mw, window.variable); }));
}

py::dict plan(Locked& self) {
    const Plan plan = self.with([](Stepper& s) { return s.plan(); });
    const auto table = [&](const std::vector<std::vector<double>>& rows) {
        return Array(py::cast(rows)).reshape({static_cast<py::ssize_t>(rows.size()), self.horizon});
    };
    return py::dict("objective"_a = plan.objective, "unserved_mw"_a = to_array(plan.unserved_mw),
                    "spilled_mw"_a = to_array(plan.spilled_mw),
                    "output_mw"_a = table(plan.output_mw), "charge_mw"_a = table(plan.charge_mw),
                    "level_mwh"_a = table(plan.level_mwh), "inflow_mw"_a = table(plan.inflow_mw),
                    "online_mw"_a = table(plan.online_mw), "flow_mw"_a = table(plan.flow_mw),
                    "reserve_shortfall_mw"_a = table(plan.reserve_shortfall_mw));
}

py::dict get_state(Locked& self) {
    const State state = self.with([](Stepper& s) { return s.state(); });
    return py::dict("hour"_a = state.hour, "level_mwh"_a = state.level_mwh,
                    "output_mw"_a = state.output_mw, "committed_mw"_a = state.committed_mw);
}

void set_state(Locked& self, const py::dict& given) {
    State state{.hour = to_count(given["hour"], "state.hour"),
                .level_mwh = copy(shaped(given["level_mwh"], {any_length}, "state.level_mwh")),
                .output_mw = copy(shaped(given["output_mw"], {any_length}, "state.output_mw"))};
    for (const py::handle& row : given["committed_mw"]) {
        state.committed_mw.push_back(copy(shaped(row, {any_length}, "state.committed_mw")));
    }
    self.with([&](Stepper& s) { s.restore(state); });
}

}  // namespace

void bind_stepper(py::module_& module) {
    py::class_<Locked>(module, "Stepper")
        .def(py::init<const System&, const std::string&>(), "system"_a, "solver"_a = "auto")
        .def_property(
            "theta", [](Locked& self) { return self.with([](Stepper& s) { return s.theta(); }); },
            [](Locked& self, double theta) { self.with([=](Stepper& s) { s.set_theta(theta); }); })
        .def_property("state", &get_state, &set_state)
        .def("step", &step, "load_mw"_a, "variable"_a)
        .def("step_at", &step_at, "inputs"_a, "hour"_a)
        .def("plan", &plan)
        .def(
            "write_mps",
            [](Locked& self, const std::string& path) {
                self.with([&](Stepper& s) { s.write_mps(path); });
            },
            "path"_a);
}

}  // namespace smart_invest::bindings
