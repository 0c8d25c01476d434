#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "calendar.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest::detail {

/// Dispatch without an LP: charge from any surplus, discharge into any deficit, and let one flat-
/// priced fast technology give the rest.
class Greedy {
public:
    /// Gives a Greedy only where it is provably the LP's answer. The arguments must outlive it.
    static std::optional<Greedy> of(const System& system, const Inputs& inputs);

    /// Runs a period from its own warm-up, and adds it to `result`.
    void run(Period period, Result& result) const;

private:
    struct Source {
        std::size_t technology;
        double capacity_mw;
        const Series* series;
        double trust;
    };

    /// Of no size, if the system has none.
    struct Store {
        double capacity_mwh = 0;
        double power_mw = 0;
        double in = 1;
        double out = 1;

        /// The change of level that a surplus, or a deficit if negative, asks for.
        [[nodiscard]] double asked_mwh(double surplus_mw) const;
        [[nodiscard]] double next_level(double level_mwh, double surplus_mw) const;
    };

    struct Stretch;

    Greedy(const System& system, const Inputs& inputs);

    [[nodiscard]] bool admit(std::size_t technology);
    [[nodiscard]] bool plant_decides() const;

    void dispatch(Stretch& stretch, double& level_mwh) const;
    void add(const Stretch& stretch, Totals& totals) const;
    void record(const Stretch& stretch, Hourly& hourly) const;
    [[nodiscard]] double price(const Stretch& stretch, std::size_t i) const;
    [[nodiscard]] bool runs_empty(std::size_t hour, double level_mwh) const;

    const System* system_;
    const Inputs* inputs_;
    double noise_mw_;
    std::vector<Source> sources_;
    std::optional<std::size_t> store_technology_;
    Store store_;
    std::optional<std::size_t> plant_;
    Band band_;
};

}  // namespace smart_invest::detail
