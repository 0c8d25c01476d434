#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "smart_invest/technology.hpp"

namespace smart_invest {

struct Band {
    double share = 0;
    double usd_per_mwh = 0;  ///< After taxes and incentive.
    Emissions t_per_mwh = {};

    /// What it costs a plan that also pays a shadow price for CO2.
    [[nodiscard]] double steered_usd_per_mwh(double usd_per_t) const {
        return usd_per_mwh + usd_per_t * t_per_mwh.co2;
    }
};

/// A supply stack: bands whose shares sum to 1, cheapest first. Immutable, so thread-safe.
class Stack {
public:
    /// The cost and emissions of an hour, per MW of capacity.
    struct Use {
        double usd = 0;
        Emissions t = {};
    };

    [[nodiscard]] std::span<const Band> bands() const { return bands_; }

    /// Where each band begins, and lastly 1.
    [[nodiscard]] std::span<const double> edges() const { return edges_; }

    /// What shadow prices add to each band's price, for the plan alone.
    [[nodiscard]] double steering_usd_per_mwh(std::size_t band) const {
        return steering_.empty() ? 0 : steering_[band];
    }

    /// Of the units that it was made from.
    [[nodiscard]] double total_mw() const { return total_mw_; }

    /// Running the cheapest `share` of the stack.
    [[nodiscard]] Use use(double share) const;

private:
    friend class System;

    Stack() = default;
    Stack(std::span<const Unit> units, const Emissions& tax_usd_per_t, double incentive_usd_per_mwh,
          std::size_t slices);

    void assign(std::vector<Band> bands);
    void find_edges();
    /// Adds a shadow price on each tonne of CO2 and each MWh, marked up on the share `blend` of
    /// every band, and puts the bands in the order of their steered prices.
    void steer(double usd_per_t, double usd_per_mwh, double blend);
    [[nodiscard]] std::vector<Band> sliced(std::size_t slices) const;

    std::vector<Band> bands_;
    std::vector<double> steering_;  ///< By band, or empty.
    std::vector<double> edges_;
    std::vector<Use> use_at_edge_;
    double total_mw_ = 0;
};

}  // namespace smart_invest
