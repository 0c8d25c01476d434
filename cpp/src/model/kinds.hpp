#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "checks.hpp"
#include "model/component.hpp"
#include "model/formulation.hpp"
#include "smart_invest/system.hpp"

// A kind of technology is a file in kinds/ that defines three functions:
//
//   check      throws InputError for a value that cannot be used
//   traits     says what a System must keep for it
//   declare    adds its rows and flows, and returns the Component that patches and settles them
//
// They are reached only through std::visit, so a kind that lacks one does not compile.
namespace smart_invest::detail {

/// An entry that a technology has in the point beside its capacity: a size, or part of the policy.
struct Parameter {
    std::string_view name = {};
    double value = 0;
    std::optional<Size> size = std::nullopt;

    /// Its key in `key_ranges`.
    [[nodiscard]] std::string_view key() const { return size ? "capacity" : name; }
};

struct Traits {
    std::span<const Unit> units = {};  ///< Of its stack, if it has one.
    std::size_t bands = 0;
    std::vector<FollowedSeries> series = {};
    std::size_t commitments = 0;  ///< The hours of them that a State holds.
    std::vector<Parameter> parameters = {};
    std::optional<std::string_view> other_zone = std::nullopt;
    /// The MWh that reach the grid from each that it generates, that flows into a store, or that
    /// a link takes. Demand is no source of energy.
    double delivered_per_source_mwh = 0;
    bool holds_reserve = false;  ///< Whether it may: its Component then has add_headroom.
};

void check(const Variable& kind, const Technology& technology, const Operation& operation);
Traits traits(const Variable& kind);
std::unique_ptr<Component> declare(const Variable& kind, const System& system,
                                   std::size_t technology, Formulation& formulation);

void check(const Storage& kind, const Technology& technology, const Operation& operation);
Traits traits(const Storage& kind);
std::unique_ptr<Component> declare(const Storage& kind, const System& system,
                                   std::size_t technology, Formulation& formulation);

void check(const Fast& kind, const Technology& technology, const Operation& operation);
Traits traits(const Fast& kind);
std::unique_ptr<Component> declare(const Fast& kind, const System& system, std::size_t technology,
                                   Formulation& formulation);

void check(const Slow& kind, const Technology& technology, const Operation& operation);
Traits traits(const Slow& kind);
std::unique_ptr<Component> declare(const Slow& kind, const System& system, std::size_t technology,
                                   Formulation& formulation);

void check(const Demand& kind, const Technology& technology, const Operation& operation);
Traits traits(const Demand& kind);
std::unique_ptr<Component> declare(const Demand& kind, const System& system, std::size_t technology,
                                   Formulation& formulation);

void check(const Link& kind, const Technology& technology, const Operation& operation);
Traits traits(const Link& kind);
std::unique_ptr<Component> declare(const Link& kind, const System& system, std::size_t technology,
                                   Formulation& formulation);

inline std::vector<FollowedSeries> series_of(Follows follows) {
    std::vector<FollowedSeries> series;
    if (follows.profile) {
        series.push_back({"profile", FollowedSeries::Measure::share});
    }
    if (follows.price) {
        series.push_back({"price", FollowedSeries::Measure::usd_per_mwh});
    }
    return series;
}

inline Traits traits_of(const Technology& technology) {
    return std::visit([](const auto& kind) { return traits(kind); }, technology.kind);
}

/// A technology's name as the start of a key in a message.
inline std::string key_of(const Technology& technology) { return "tech." + technology.name; }

/// The place in the point of a technology's parameter, if it has that one.
std::optional<std::size_t> find_parameter(const System& system, std::size_t technology,
                                          std::string_view name);

/// Its value, or `otherwise`.
double parameter_or(const System& system, std::size_t technology, std::string_view name,
                    double otherwise);

/// The place in Inputs::variable of a technology's series, if it follows that one.
std::optional<std::size_t> find_series(const System& system, std::size_t technology,
                                       std::string_view name);

/// What a store's power comes to, with `availability` of it in service.
struct StoreRating {
    Amount power;      ///< At its level or at the grid: see Rating.
    Amount drawn;      ///< The most that it takes from the grid.
    Amount delivered;  ///< The most that it gives the grid.
};

StoreRating store_rating(const Storage& kind, const System& system, std::size_t technology,
                         double availability);

}  // namespace smart_invest::detail
