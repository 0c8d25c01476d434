#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "smart_invest/technology.hpp"

namespace smart_invest {

/// Sums over the counted hours of a run.
struct Totals {
    struct Entry {
        double generation_mwh = 0;  ///< For a store, discharge less charge.
        double curtailed_mwh = 0;
        double running_cost_usd = 0;
        double capacity_cost_usd = 0;  ///< Its yearly cost, times the years simulated.
        Emissions emissions_t = {};
        double upkeep_cost_usd = 0;  ///< The part of capacity_cost_usd that is fixed cost.
        double spilled_mwh = 0;      ///< Each hour's spill is shared among all that gave power.
        double level_rise_mwh = 0;   ///< A store's last level, less its first.
        double start_cost_usd = 0;   ///< A part of running_cost_usd.
        double inflow_mwh = 0;       ///< For a link, what it takes to turn into electricity.
    };

    struct Reserve {
        double required_mwh = 0;
        double shortfall_mwh = 0;
    };

    std::vector<Entry> technologies = {};
    double total_cost_usd = 0;
    double investment_cost_usd = 0;
    double operating_cost_usd = 0;
    double load_mwh = 0;
    double unserved_mwh = 0;
    double spilled_mwh = 0;
    Emissions emissions_t = {};
    std::size_t highs_hours = 0;
    std::size_t pivots = 0;
    std::vector<Reserve> reserves = {};  ///< The cost of their shortfall is an operating cost.
};

/// Every counted hour. From output_mw on, the index is technology * hours + hour.
struct Hourly {
    std::vector<double> load_mw = {};
    std::vector<double> unserved_mw = {};
    std::vector<double> spilled_mw = {};
    std::vector<double> price_usd_per_mwh = {};
    std::vector<double> output_mw = {};
    std::vector<double> level_mwh = {};
    std::vector<double> committed_mw = {};
    std::vector<double> curtailed_mw = {};
    // These are empty for one bus. Past the first, the index is zone * hours + hour.
    std::vector<double> flow_mw = {};
    std::vector<double> zone_load_mw = {};
    std::vector<double> zone_unserved_mw = {};
    std::vector<double> zone_price_usd_per_mwh = {};

    /// An hour that follows a warm-up: the first, and with Split::months each month's first.
    struct Restart {
        std::size_t hour = 0;
        std::vector<double> level_mwh = {};  ///< By technology, just before that hour.
    };
    std::vector<Restart> restarts = {};

    // These are empty without reserves. The index is reserve * hours + hour, but in the last
    // technology * hours + hour.
    std::vector<double> reserve_required_mw = {};
    std::vector<double> reserve_shortfall_mw = {};
    std::vector<double> reserve_price_usd_per_mwh = {};
    std::vector<double> reserve_revenue_usd = {};
};

struct Result {
    Totals totals = {};
    std::optional<Hourly> hourly = std::nullopt;
};

/// The years that a span counts as: n if it is as long as n calendar years, else hours / 8760.
[[nodiscard]] double years(std::size_t hours);

}  // namespace smart_invest
