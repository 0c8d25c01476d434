#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "smart_invest/stack.hpp"
#include "smart_invest/technology.hpp"

namespace smart_invest {

enum class Start : unsigned char {
    empty,   ///< Stores are empty when the warm-up begins.
    cyclic,  ///< The warm-up is longer by the whole span, so stores start about as they end.
};

inline constexpr double blend_markup = 1.05;

struct Operation {
    std::size_t horizon_h = 36;
    double theta = 1;  ///< Multiplies the forecast load of every hour but the present one.
    double unserved_usd_per_mwh = 3000;
    std::size_t warmup_h = 24;
    Start start = Start::empty;
    /// Steers the plan away from spill, and is never charged. By default, unserved_usd_per_mwh.
    std::optional<double> spill_usd_per_mwh = std::nullopt;
    // Policy: shadow prices, which the plan pays to keep within a yearly limit. By default, 0.
    std::optional<double> co2_shadow_usd_per_t = std::nullopt;
    std::optional<double> non_renewable_shadow_usd_per_mwh = std::nullopt;
    // Policy: the share of every band of plant that pays `blend_markup` times each shadow price.
    // Emissions jump where a price swaps two bands, but they follow this share without a jump.
    std::optional<double> co2_shadow_blend = std::nullopt;
    std::optional<double> non_renewable_shadow_blend = std::nullopt;
};

struct Economics {
    double interest_rate = 0.02;
    Emissions tax_usd_per_t = {};
};

/// An operating reserve: upward capacity that is held in every hour of the plan.
struct Reserve {
    std::string name = {};
    /// Names of online plant, fast plant, storage and demand.
    std::vector<std::string> providers = {};
    // The requirement is the sum of these three. Theta and trust do not change it.
    double mw = 0;
    double load_share = 0;
    double variable_share = 0;            ///< Of what variable plant could give.
    std::vector<std::string> zones = {};  ///< Whose load and variable plant count. Empty for all.
    double shortfall_usd_per_mwh = 1000;
};

/// One of the numbers that a search can move.
struct PointEntry {
    std::string name;  ///< A technology's name, NAME.power, theta, NAME.trust and so on.
    bool is_size;      ///< If not, it is part of the operating policy.
    std::optional<std::size_t> technology;
};

/// A change of each entry of a point.
using Direction = std::vector<double>;

/// A series that a technology follows, or the load of a zone after the first.
struct FollowedSeries {
    enum class Measure : unsigned char { share, mw, usd_per_mwh };

    std::string
        name;  ///< "series" for variable plant; else "profile", "price", "inflow" or "load".
    Measure measure;
    std::size_t technology = 0;  ///< For a load, its zone.
};

/// A checked power system with its stacks built. Immutable, cheap to copy, and thread-safe.
///
/// What a search moves is its *point*: each technology's capacity in order, then the power and the
/// charging power of each store that has its own, then theta, then any other part of the policy
/// that was given.
class System {
public:
    /// Throws InputError, naming the technology and the field.
    ///
    /// `non_electric_zones` are those of `zones` that hold fuel, hydrogen or heat.
    explicit System(std::vector<Technology> technologies, Operation operation = {},
                    Economics economics = {}, std::vector<std::string> zones = {},
                    std::vector<Reserve> reserves = {},
                    std::vector<std::string> non_electric_zones = {});

    [[nodiscard]] std::span<const double> point() const { return point_; }

    /// What each value of point() is.
    [[nodiscard]] std::span<const PointEntry> entries() const;

    /// One more unit of an entry, given by its name or by its whole key in a scenario, such as
    /// "operation.theta". Throws InputError if that fits no entry, or two.
    [[nodiscard]] Direction direction(std::string_view name) const;

    /// The same system at another point. It shares this one's stacks.
    [[nodiscard]] System at(std::span<const double> point) const;

    /// The technologies as first given: their present sizes are in point().
    [[nodiscard]] std::span<const Technology> technologies() const;
    [[nodiscard]] std::size_t variable_count() const;

    /// What Inputs::variable must hold: by technology, and a profile before a price; then the
    /// loads of the zones after the first, whose load is Inputs::load_mw.
    [[nodiscard]] std::span<const FollowedSeries> series() const;

    /// Empty for a system of one bus.
    [[nodiscard]] std::span<const std::string> zones() const;
    /// A place among those, or 0 without zones.
    [[nodiscard]] std::size_t zone_of(std::size_t technology) const;
    /// Throws InputError if no zone has that name.
    [[nodiscard]] std::size_t zone_named(std::string_view name) const;

    /// Whether a zone's load and output count as the system's. The one bus is electric.
    [[nodiscard]] bool is_electric(std::size_t zone) const;
    [[nodiscard]] std::span<const std::string> non_electric_zones() const;

    [[nodiscard]] std::span<const Reserve> reserves() const;

    /// Empty unless the technology is slow or fast. Its order heeds any shadow prices.
    [[nodiscard]] const Stack& stack(std::size_t technology) const;

    /// Capacity times availability: MW, or MWh for a store.
    [[nodiscard]] double available(std::size_t technology) const;

    /// A store's available power: see Rating.
    [[nodiscard]] double store_power_mw(std::size_t technology) const;

    [[nodiscard]] double yearly_cost_usd(std::size_t technology) const;

    /// The part of that which is fixed cost, rather than the annuity of capital.
    [[nodiscard]] double yearly_upkeep_usd(std::size_t technology) const;

    /// The yearly cost of one more unit of each size in the point, above what exists.
    [[nodiscard]] std::span<const double> yearly_usd_per_unit() const;

    /// The yearly cost of keeping a unit of each size that exists: its fixed cost, if it can
    /// retire.
    [[nodiscard]] std::span<const double> yearly_usd_per_existing_unit() const;

    [[nodiscard]] Operation operation() const;
    [[nodiscard]] const Economics& economics() const;

private:
    struct Shared;

    void take_point();
    template <typename Cost>
    [[nodiscard]] double sum_over_sizes(std::size_t technology, Cost usd_per_new_unit) const;

    std::shared_ptr<const Shared> shared_;
    std::vector<double> point_;
    std::shared_ptr<const std::vector<Stack>> steered_stacks_;  ///< Under any shadow price.
};

}  // namespace smart_invest
