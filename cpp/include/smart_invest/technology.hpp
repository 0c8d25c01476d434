#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <variant>
#include <vector>

// Plain descriptions. A System checks them when it is built.
namespace smart_invest {

/// One number per gas: tonnes, tonnes per MWh or dollars per tonne, as the holder's name says.
struct Emissions {
    double co2 = 0;
    double so2 = 0;
    double nox = 0;

    /// Adds `factor` times `other`.
    void add(const Emissions& other, double factor = 1) {
        co2 += factor * other.co2;
        so2 += factor * other.so2;
        nox += factor * other.nox;
    }

    bool operator==(const Emissions&) const = default;
};

/// An amount of plant, in MW or for a store in MWh, and what a unit of it costs.
struct Size {
    double capacity = 0;
    double existing = 0;  ///< Yearly costs are paid on capacity above this.
    double capital_cost = 0;
    double fixed_cost = 0;  ///< Each year.
    double life_years = 1;
    /// The fixed cost is paid on existing capacity too, so that closing it saves something. Below
    /// the total of its units, a stack then loses its dearest bands first.
    bool retire = false;
};

/// A generating unit. Unless it can retire, only its share of the total width matters.
struct Unit {
    double capacity_mw = 1;
    double cost_usd_per_mwh = 0;  ///< Before taxes and incentive.
    Emissions t_per_mwh = {};
};

/// Wind or solar: gives up to its capacity times a series.
struct Variable {
    double cost_usd_per_mwh = 0;
};

struct Storage {
    double duration_h = 6;
    double charge_efficiency = 0.9;
    double discharge_efficiency = 0.9;
    double charge_usd_per_mwh = 0;
    double discharge_usd_per_mwh = 0;  ///< Per MWh taken from the level.
    /// The most the level can change in an hour. If absent, capacity / duration_h at no cost.
    std::optional<Size> power = std::nullopt;
};

/// Plant that needs no notice.
struct Fast {
    std::vector<Unit> units = {};
    std::size_t bands = 0;  ///< Slices of equal width; 0 keeps the complete stack.
    double ramp_up = 1;     ///< Share of capacity an hour.
    double ramp_down = 1;
};

enum class RampBasis : unsigned char { committed, installed };

/// Plant that runs only as far as it was committed `notice_h` hours before.
struct Slow {
    std::vector<Unit> units = {};
    std::size_t bands = 0;
    double ramp_up = 1;
    double ramp_down = 1;
    std::size_t notice_h = 24;
    RampBasis ramp_basis = RampBasis::committed;
};

struct Technology {
    std::string name = {};
    std::variant<Variable, Storage, Fast, Slow> kind = Variable{};
    Size size = {};
    double availability = 1;
    double incentive_usd_per_mwh = 0;
};

}  // namespace smart_invest
