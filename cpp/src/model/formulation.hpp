#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "hourly_lp.hpp"
#include "model/component.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest::detail {

/// MW or MWh in proportion to one size of the system's point.
struct Amount {
    std::optional<std::size_t> entry =
        std::nullopt;     ///< That size's place. Without one it is constant.
    double per_unit = 0;  ///< For each unit of it.
    double value = 0;     ///< At the present point.

    Amount operator*(double factor) const { return {entry, per_unit * factor, value * factor}; }
    Amount operator/(double divisor) const { return {entry, per_unit / divisor, value / divisor}; }
};

/// An entry of the point.
inline Amount amount_of(const System& system, std::size_t entry) {
    return {entry, 1, system.point()[entry]};
}

/// An entry of the point times the availability of its technology.
Amount available(const System& system, std::size_t entry);

/// Whether a technology can do anything: it has capacity, or it is a store with turbines for its
/// inflow.
bool is_present(const System& system, std::size_t technology);

/// One for a system without zones.
inline std::size_t balance_count(const System& system) {
    return std::max<std::size_t>(system.zones().size(), 1);
}

/// The plan's penalty on spill.
double spill_usd_per_mwh(const System& system);

/// One variable of the model, which has a value in every hour.
struct Flow {
    enum class Role : std::uint8_t {
        output,
        demand,
        charge,
        level,
        last_level,  ///< Stands in for a level at the last lead, to give it a value.
        inflow,
        online,
        forward,  ///< What a link takes from its own zone.
        back,
        slack,  ///< Turns an inequality into a row. Any cost is on its positive values.
        held,   ///< What a provider holds for one reserve.
        // These two are a reserve's own, and have no technology: see Requirement.
        requirement,
        shortfall,
    };

    std::string label;
    std::size_t technology = 0;
    Role role = Role::output;
    std::vector<Entry> entries = {};

    // It lies between `least` and `most` times `size`, and times the hour's value of any series.
    Amount size;
    double least = 0;
    double most = 1;
    std::optional<std::size_t> series = std::nullopt;  ///< Into Inputs::variable.
    /// Whether its component narrows those bounds hour by hour.
    bool bounds_vary = false;
    /// For a slack, in place of `most`: a bound beyond what its row allows, which no one size
    /// gives.
    std::optional<double> loose_most_mw = std::nullopt;

    // It costs its stack's prices, or without a stack `usd_per_mwh`.
    const Stack* stack = nullptr;
    /// The stack is spread over `size`, but over no less than this: a smaller size cuts it short.
    double least_stack_mw = 0;
    double usd_per_mwh = 0;
    // The plan alone pays these besides: ties, and shadow prices that no stack holds.
    double steering_usd_per_mwh = 0;
    std::optional<std::size_t> price_series = std::nullopt;  ///< Is added, times the sign.
    double price_sign = 1;
    /// If given, the plan's cost curve in place of those prices.
    std::vector<Segment> curve = {};
    bool discounted = true;

    /// Whether a run can end up spilling it, rather than turning it down.
    bool may_spill = false;

    [[nodiscard]] bool has_technology() const {
        return role != Role::requirement && role != Role::shortfall;
    }

    /// What it costs the plan, without a stack and with one.
    [[nodiscard]] double slope() const { return usd_per_mwh + steering_usd_per_mwh; }
    [[nodiscard]] double slope(std::size_t band) const {
        return stack->bands()[band].usd_per_mwh + stack->steering_usd_per_mwh(band) +
               steering_usd_per_mwh;
    }

    [[nodiscard]] double stack_mw() const { return std::max(size.value, least_stack_mw); }

    /// Where each band that is left of the stack begins, and lastly the size.
    [[nodiscard]] std::vector<double> edges_mw() const;

    /// Those of its stack, or else one at its own price.
    [[nodiscard]] std::vector<Band> bands() const;

    /// The same, cheapest first, with the MW of each in place of its share. A retired one has none.
    [[nodiscard]] std::vector<Band> bands_mw() const;
};

/// Whether a flow is in the hourly LP.
inline bool is_present(const System& system, const Flow& flow) {
    return !flow.has_technology() || is_present(system, flow.technology);
}

/// Two flows that undo each other but for their losses: a link's two ways, or charging and
/// discharging. The settled hour has only their difference.
struct Opposed {
    std::size_t first;
    std::size_t second;
    double second_per_first = 1;  ///< The MW of the second that undo one of the first.
};

/// One equation of the model, which holds in every hour. Its flows sum to 0, or to the load.
struct Row {
    std::string label;
    std::optional<std::size_t> technology = std::nullopt;
    /// With perfect foresight: whether the span's first hour follows on from its last. If not, a
    /// row that looks back an hour does not bind in the first.
    bool cyclic = true;
};

/// What limits the reserve that a provider holds.
struct Headroom {
    std::vector<Entry> entries = {};  ///< Of each MW held.
    Amount size = {};                 ///< Those rows allow no more than this.
};

/// A reserve's row: held + shortfall + slack = 0, where the slack is at most minus the requirement.
struct Requirement {
    /// So many MW for each unit of a series.
    struct Part {
        Amount size;
        std::optional<std::size_t> series;  ///< Into Inputs::variable, or else Inputs::load_mw.
    };

    std::size_t row = 0;
    double mw = 0;  ///< The parts are added to this.
    std::vector<Part> parts = {};
    // Flows.
    std::size_t slack = 0;
    std::size_t shortfall = 0;
    std::vector<std::size_t> held = {};
};

/// The model of a system, stated once. Both the hourly LP and the perfect-foresight LP are written
/// from its rows and flows.
class Formulation {
public:
    /// Has each technology's kind declare its part. `system` must outlive it.
    explicit Formulation(const System& system);

    /// Each returns the index of what it adds.
    std::size_t add(Row row);
    std::size_t add(Flow flow);

    /// What a technology gives the grid or, for demand and a link, takes from it.
    [[nodiscard]] const Flow& main_flow(std::size_t technology) const;

    std::vector<Row> rows;  ///< Each zone's balance comes first.
    std::vector<Flow> flows;
    std::vector<Opposed> opposed;
    std::vector<Requirement> requirements;               ///< By reserve.
    std::vector<std::unique_ptr<Component>> components;  ///< By technology.
};

}  // namespace smart_invest::detail
