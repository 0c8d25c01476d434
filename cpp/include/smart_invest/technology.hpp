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
    /// the total of its units, a stack then loses its most expensive bands first.
    bool retire = false;
};

/// A generating unit. Unless it can retire, only its share of the total width matters.
struct Unit {
    double capacity_mw = 1;
    double cost_usd_per_mwh = 0;  ///< Before taxes and incentive.
    Emissions t_per_mwh = {};
};

// A field of the operating policy steers the plan, and never enters a cost. Where one is given, it
// is an entry of the system's point.

/// Wind or solar: gives up to its capacity times a series.
struct Variable {
    double cost_usd_per_mwh = 0;
    /// Policy: multiplies its forecast for every hour but the present one. By default, 1.
    std::optional<double> trust = std::nullopt;
};

/// What a store's power bounds.
enum class Rating : unsigned char {
    level,  ///< The change of level by charging or discharging.
    grid,   ///< The flows themselves, as in most tables of costs.
};

struct Storage {
    double duration_h = 6;
    double charge_efficiency = 0.9;
    double discharge_efficiency = 0.9;
    double charge_usd_per_mwh = 0;
    double discharge_usd_per_mwh = 0;  ///< Per MWh taken from the level.
    /// If absent, capacity / duration_h at no cost.
    std::optional<Size> power = std::nullopt;
    Rating rating = Rating::level;
    double loss_per_h = 0;  ///< A share of the level.
    bool charges = true;    ///< Whether it can draw from the grid.
    bool inflow = false;    ///< Whether it follows a series of MW that may enter its level.
    /// Policy: what a MWh left at the horizon's end is worth in an empty store, by default 0; and
    /// in a full one, by default the same, and never more.
    std::optional<double> value_usd_per_mwh = std::nullopt;
    std::optional<double> value_when_full_usd_per_mwh = std::nullopt;
    /// The most MW that it draws from the grid. If it is given, the power bounds only discharging.
    std::optional<Size> charge_power = std::nullopt;
};

/// The hourly series that plant or a demand follows.
struct Follows {
    bool profile = false;  ///< Shares that multiply its capacity, and the width of every band.
    bool price = false;    ///< $/MWh that are added to every price.
};

/// Plant that needs no notice.
struct Fast {
    std::vector<Unit> units = {};
    std::size_t bands = 0;  ///< Slices of equal width; 0 keeps the complete stack.
    double ramp_up = 1;     ///< Share of capacity an hour.
    double ramp_down = 1;
    double min_output = 0;  ///< The share of capacity, times any profile, that must run.
    Follows follows = {};
};

enum class RampBasis : unsigned char { committed, installed };

/// Slow plant commits the capacity that is online, rather than its largest output.
struct Online {
    double min_output = 0;  ///< A share of what is online.
    double start_usd_per_mw = 0;
};

/// Plant that runs only as far as it was committed `notice_h` hours before.
struct Slow {
    std::vector<Unit> units = {};
    std::size_t bands = 0;
    double ramp_up = 1;
    double ramp_down = 1;
    std::size_t notice_h = 24;
    RampBasis ramp_basis = RampBasis::committed;  ///< Online plant's is always `installed`.
    std::optional<Online> online = std::nullopt;
    Follows follows = {};
};

/// Buys up to its capacity whenever power costs less than its value. Its output is negative.
struct Demand {
    double value_usd_per_mwh = 0;
    Follows follows = {};
};

/// A line from its technology's zone to another. Its output is minus its losses.
struct Link {
    std::string to = {};
    /// Above 1 only into a zone that is not electric, as for a heat pump.
    double efficiency = 1;
    double cost_usd_per_mwh = 0;  ///< On what it takes.
    bool one_way = false;
    bool profile = false;  ///< Whether it follows a series of shares that multiply its capacity.
};

struct Technology {
    std::string name = {};
    std::variant<Variable, Storage, Fast, Slow, Demand, Link> kind = Variable{};
    Size size = {};
    double availability = 1;
    double incentive_usd_per_mwh = 0;
    /// Spares its output, a store's inflow, or what a link turns into electricity, a shadow price.
    /// By default only variable plant is.
    std::optional<bool> renewable = std::nullopt;
    std::string zone = {};  ///< One of its system's zones, if that has any.
};

}  // namespace smart_invest
