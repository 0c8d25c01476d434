#pragma once

#include <cstddef>
#include <vector>

#include "smart_invest/result.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest::detail {

/// renewable_share() and levelised_usd_per_mwh(), for many totals of one system.
class Figures {
public:
    explicit Figures(const System& system);

    [[nodiscard]] double renewable_share(const Totals& totals) const;
    [[nodiscard]] double levelised_usd_per_mwh(const Totals& totals) const;

private:
    struct Source {
        std::size_t technology;
        bool has_inflow;
        double non_renewable_per_mwh;
    };

    /// By flexible demand. It also checks that the totals are of this system.
    [[nodiscard]] double bought_mwh(const Totals& totals) const;

    bool has_other_loads_;
    std::vector<Source> sources_;
    std::vector<bool> buys_;  ///< By technology.
};

}  // namespace smart_invest::detail
