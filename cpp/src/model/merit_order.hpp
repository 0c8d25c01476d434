#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "model/formulation.hpp"

namespace smart_invest::detail {

/// Everything in a zone that no ramp limit ties to another hour, as one cost curve: spill, then
/// variable technologies and fast plant by price, then unserved load.
class MeritOrder {
public:
    /// Variable technologies of one price. They are curtailed together.
    struct Group {
        double slope;
        double price;
        std::vector<std::size_t> flows;
        double plant_below_mw = 0;  ///< Fast plant that is cheaper.
    };

    struct Plant {
        std::size_t flow;
        std::vector<double> start_mw = {};  ///< Of each of its bands, among all the fast plant.
        std::vector<double> edge_mw = {};   ///< Of each of its bands, within itself.

        /// Its part, when all the fast plant gives `total_mw`.
        [[nodiscard]] double output_mw(double total_mw) const;
    };

    /// A value of the curve, taken apart.
    struct Parts {
        std::vector<double> group_mw;
        double plant_mw = 0;
        double unserved_mw = 0;
        double spilled_mw = 0;
    };

    /// Whether a flow can be part of the curve: it only supplies the balance, at prices that
    /// never change, and is either a stack or follows a series.
    [[nodiscard]] static bool takes(const System& system, const Flow& flow);

    /// Of the zone's `flows` that it takes, unless they have no capacity. Other zones have used
    /// `tiers_before` tiers.
    MeritOrder(const System& system, std::span<const Flow> flows, std::size_t zone,
               std::size_t tiers_before);

    /// The tier that holds what so many of its groups offer.
    [[nodiscard]] std::size_t tier(std::size_t groups) const {
        return groups == 0 ? 0 : tiers_before_ + groups;
    }

    /// How many tiers it uses: one for each group, then one for each slice of shed load but the
    /// last.
    [[nodiscard]] std::size_t tiers() const { return groups_.size() + shedding_slices_ - 1; }

    /// Sets the tiers of its groups, once what each flow offers is known.
    template <typename OfferMw>
    void patch_offers(HourlyLp& lp, OfferMw offer_mw) const {
        // What each group offers moves all the breakpoints after it.
        for (std::size_t g = 0; g < groups_.size(); ++g) {
            const std::span<double> shift = lp.tier(tier(g + 1));
            std::ranges::copy(lp.tier(tier(g)), shift.begin());
            for (const std::size_t flow : groups_[g].flows) {
                std::ranges::transform(shift, offer_mw(flow), shift.begin(), std::plus());
            }
        }
    }

    /// Then sets the tiers of shed load and the upper bounds, once the demand is known.
    void patch_shedding(HourlyLp& lp, std::size_t zone) const;

    /// Cheapest first.
    [[nodiscard]] std::span<const Group> groups() const { return groups_; }
    [[nodiscard]] std::span<const Plant> plants() const { return plants_; }

    /// The curve. A segment's tier is that of the groups before it, and its label a flow
    /// or, after the last of those, spill and then unserved load.
    [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

    /// Amounts below `noise_mw` are rounding, and are not reported as spilled or unserved.
    void split(const HourlyLp& lp, std::size_t lead, double value_mw, double noise_mw,
               Parts& parts) const;

    /// The part of the objective that no decision changes. Supply that is cheaper than spilling it
    /// always runs, so the curve leaves it out and counts spill from its end.
    [[nodiscard]] double objective_offset(const HourlyLp& lp) const;

private:
    struct Offer;

    [[nodiscard]] std::vector<Offer> offers(std::span<const Flow> flows) const;
    void build_curve(std::span<const Offer> offers, std::uint32_t spill_label);

    std::size_t tiers_before_;
    std::size_t shedding_slices_;
    double unserved_usd_per_mwh_;
    double spill_usd_per_mwh_;
    std::vector<Group> groups_;
    std::vector<Plant> plants_;
    std::vector<Segment> segments_;
    double plant_mw_ = 0;  ///< That is cheaper than shedding load.
    double must_run_plant_usd_ = 0;
    std::size_t must_run_groups_ = 0;
    std::size_t usable_groups_ = 0;
};

}  // namespace smart_invest::detail
