#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "hourly_lp.hpp"
#include "merit_order.hpp"
#include "smart_invest/stepper.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest::detail {

/// Writes a system as an HourlyLp: assembles it once, and patches it for each hour.
///
/// Technologies of no capacity are left out.
class Formulation {
public:
    /// Plant that is slow or has a ramp limit.
    struct RampedPlant {
        std::size_t technology;
        double capacity_mw;
        double ramp_up;
        double ramp_down;
        std::size_t notice_h;  ///< 0 for fast plant.
        bool ramps_on_committed;
        std::size_t output = 0;  ///< Its families.
        std::size_t ramp = 0;
    };

    struct Store {
        std::size_t technology;
        Storage kind;
        std::size_t charge = 0;  ///< Its families.
        std::size_t discharge = 0;
        std::size_t level = 0;
    };

    explicit Formulation(const System& system);

    /// `variable` holds a horizon of shares for each variable technology in turn.
    void patch(const State& state, double theta, std::span<const double> load_mw,
               std::span<const double> variable);

    [[nodiscard]] const HourlyLp& lp() const { return lp_; }
    [[nodiscard]] const MeritOrder& merit_order() const { return merit_order_; }
    [[nodiscard]] std::span<const RampedPlant> plants() const { return plants_; }
    [[nodiscard]] std::span<const Store> stores() const { return stores_; }

private:
    std::size_t add_row_family(std::string label);
    std::size_t add_box(std::string label, std::vector<Entry> entries, double upper, double price);
    void add_plant(const System& system, RampedPlant plant, double tie_usd_per_mwh);
    void add_store(const System& system, Store store, double holding_usd_per_mwh);

    void patch_merit_order(double theta, std::span<const double> load_mw,
                           std::span<const double> variable);
    void patch_plant(const RampedPlant& plant, const State& state);

    HourlyLp lp_;
    MeritOrder merit_order_;
    std::vector<RampedPlant> plants_;
    std::vector<Store> stores_;
    double most_supply_mw_ = 0;  ///< From outside the merit order.
    double most_charge_mw_ = 0;
    double largest_size_ = 0;
};

}  // namespace smart_invest::detail
