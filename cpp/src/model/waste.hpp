#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "model/hourly_model.hpp"

namespace smart_invest::detail {

/// Finds the flows by which a plan burns energy in the present hour.
///
/// At a negative price it pays to lose energy, by running a store or a link both ways, or by
/// sending power round a loop of links. Settling nets opposed flows, and curtails variable plant by
/// what that frees. Where that is not enough, the hour must be solved again without them.
class Waste {
public:
    /// Both must outlive it.
    Waste(const System& system, const HourlyModel& model);

    /// The families to close at lead 0; usually none. They hold until the next call.
    [[nodiscard]] std::span<const std::size_t> find(const Solution& solution);

private:
    /// One way of a link.
    struct Way {
        std::size_t family = 0;
        std::size_t from = 0;
        std::size_t to = 0;
        bool is_lossy = false;
        std::optional<std::size_t> opposite = std::nullopt;  ///< The other way's family.
        double net_mw = 0;
    };

    struct Source {
        std::size_t family;
        double usd_per_mwh;  ///< Of its cheapest band, before any hourly price.
    };

    void find_opposed(const Solution& solution, double noise_mw);
    void find_loop(const Solution& solution, double noise_mw);
    [[nodiscard]] bool is_anything_paid_to_run() const;
    [[nodiscard]] const Way* smallest_on_loop(const Way& first, double noise_mw);

    const HourlyModel* model_;
    std::vector<Opposed> pairs_;  ///< Of families, not flows.
    std::vector<Way> ways_;
    std::vector<Source> sources_;  ///< Empty without zones.
    std::vector<std::size_t> to_close_;
    // Working space, by zone.
    std::vector<double> freed_mw_;
    std::vector<const Way*> smallest_;  ///< On the path that led there.
    std::vector<std::size_t> reached_;
    MeritOrder::Parts parts_;
};

}  // namespace smart_invest::detail
