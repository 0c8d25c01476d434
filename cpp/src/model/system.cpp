#include "smart_invest/system.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>

#include "checks.hpp"
#include "model/kinds.hpp"
#include "model/renewable.hpp"
#include "model/reserves.hpp"
#include "model/validation.hpp"

namespace smart_invest {
namespace {

/// The annuity of the capital cost, plus the fixed cost (the paper's equation 24).
double yearly_cost_per_unit(const Size& size, double interest_rate) {
    const double annuity =
        interest_rate == 0
            ? 1 / size.life_years
            : interest_rate / -std::expm1(-size.life_years * std::log1p(interest_rate));
    return annuity * size.capital_cost + size.fixed_cost;
}

double yearly_cost_per_existing_unit(const Size& size) { return size.retire ? size.fixed_cost : 0; }

/// The one bus of a system without zones has no name.
std::size_t place_of(std::string_view zone, std::span<const std::string> zones) {
    const auto found = std::ranges::find(zones, zone);
    if (found == zones.end() && !(zones.empty() && zone.empty())) {
        throw InputError(detail::text("the system has no zone named '", zone, "'"));
    }
    return static_cast<std::size_t>(found - zones.begin());
}

std::vector<char> electric_balances(std::span<const std::string> zones,
                                    std::span<const std::string> non_electric_zones) {
    std::vector<char> is_electric(std::max<std::size_t>(zones.size(), 1), 1);
    for (const std::string& name : non_electric_zones) {
        if (std::exchange(is_electric[place_of(name, zones)], 0) == 0) {
            throw InputError("non_electric_zones names '" + name + "' twice");
        }
    }
    if (std::ranges::count(is_electric, 1) == 0) {
        throw InputError("no zone is electric; at least one must be");
    }
    return is_electric;
}

}  // namespace

struct System::Shared {
    std::vector<Technology> technologies;
    std::vector<Stack> stacks;
    Operation operation;
    Economics economics;
    std::vector<FollowedSeries> series;
    std::vector<std::string> zones;
    std::vector<std::size_t> zone_of;  ///< By technology.
    std::vector<std::string> non_electric_zones;
    std::vector<char> is_electric;  ///< By balance.
    std::vector<Reserve> reserves;
    /// The keys of `operation` that are entries of the point, beside theta.
    std::vector<std::pair<std::optional<double> Operation::*, std::size_t>> shadow_entries;
    std::size_t theta_entry = 0;

    // By entry of the point.
    std::vector<PointEntry> entries;
    std::vector<std::string> keys;  ///< As in a scenario.
    std::vector<detail::Range> ranges;
    // By size: those entries come first.
    std::vector<Size> sizes;
    std::vector<double> yearly_usd_per_unit;
    std::vector<double> yearly_usd_per_existing_unit;
};

System::System(std::vector<Technology> technologies, Operation operation, Economics economics,
               std::vector<std::string> zones, std::vector<Reserve> reserves,
               std::vector<std::string> non_electric_zones) {
    detail::validate(technologies, operation, economics);
    detail::validate(technologies, zones);
    detail::validate_links(technologies, non_electric_zones);
    detail::validate(reserves, technologies, zones);
    auto shared = std::make_shared<Shared>();
    shared->reserves = std::move(reserves);
    const auto add_entry = [&](const std::string& name, std::optional<std::size_t> technology,
                               const detail::Parameter& parameter) {
        point_.push_back(parameter.value);
        shared->entries.push_back({name, parameter.size.has_value(), technology});
        shared->keys.push_back((technology ? "tech." : "operation.") + name +
                               (parameter.size ? ".capacity" : ""));
        shared->ranges.push_back(detail::range_of(parameter.key()).widest());
        if (const auto& size = parameter.size) {
            shared->sizes.push_back(*size);
            shared->yearly_usd_per_unit.push_back(
                yearly_cost_per_unit(*size, economics.interest_rate));
            shared->yearly_usd_per_existing_unit.push_back(yearly_cost_per_existing_unit(*size));
        }
    };
    const auto add_parameters = [&](bool sizes) {
        for (std::size_t i = 0; i < technologies.size(); ++i) {
            for (const detail::Parameter& each : detail::traits_of(technologies[i]).parameters) {
                if (each.size.has_value() == sizes) {
                    add_entry(detail::text(technologies[i].name, ".", each.name), i, each);
                }
            }
        }
    };

    std::size_t bands = 0;
    for (std::size_t i = 0; i < technologies.size(); ++i) {
        const Technology& technology = technologies[i];
        const detail::Traits traits = detail::traits_of(technology);
        add_entry(technology.name, i, {.value = technology.size.capacity, .size = technology.size});
        shared->stacks.push_back(traits.units.empty()
                                     ? Stack()
                                     : Stack(traits.units, economics.tax_usd_per_t,
                                             technology.incentive_usd_per_mwh, traits.bands));
        bands += shared->stacks.back().bands().size();
        for (const FollowedSeries& series : traits.series) {
            shared->series.push_back({series.name, series.measure, i});
        }
        shared->zone_of.push_back(place_of(technology.zone, zones));
    }
    for (std::size_t zone = 1; zone < zones.size(); ++zone) {
        shared->series.push_back({"load", FollowedSeries::Measure::mw, zone});
    }
    shared->is_electric = electric_balances(zones, non_electric_zones);
    shared->non_electric_zones = std::move(non_electric_zones);
    shared->zones = std::move(zones);
    detail::require_count(bands * operation.horizon_h, 0, max_lp_columns,
                          "the number of bands times operation.horizon_h");
    add_parameters(true);
    shared->theta_entry = point_.size();
    add_entry("theta", std::nullopt, {"theta", operation.theta});
    add_parameters(false);
    const auto add_shadow = [&](const char* name, std::optional<double> Operation::* key) {
        if (const std::optional<double> usd = operation.*key) {
            shared->shadow_entries.emplace_back(key, point_.size());
            add_entry(name, std::nullopt, {name, *usd});
        }
    };
    add_shadow("co2_shadow_usd_per_t", &Operation::co2_shadow_usd_per_t);
    add_shadow("non_renewable_shadow_usd_per_mwh", &Operation::non_renewable_shadow_usd_per_mwh);
    add_shadow("co2_shadow_blend", &Operation::co2_shadow_blend);
    add_shadow("non_renewable_shadow_blend", &Operation::non_renewable_shadow_blend);

    shared->technologies = std::move(technologies);
    shared->operation = operation;
    shared->economics = economics;
    shared_ = std::move(shared);
    take_point();
}

System System::at(std::span<const double> point) const {
    detail::require_count(point.size(), point_.size(), point_.size(),
                          "the length of the point (capacities, store powers, theta)");
    System moved = *this;
    moved.point_.assign(point.begin(), point.end());
    moved.take_point();
    return moved;
}

/// Checks it, and puts the stacks in the order that it asks for.
void System::take_point() {
    for (std::size_t i = 0; i < point_.size(); ++i) {
        detail::require(point_[i], shared_->ranges[i], shared_->keys[i]);
    }
    steered_stacks_.reset();
    const Operation now = operation();
    const double usd_per_t = now.co2_shadow_usd_per_t.value_or(0);
    if (usd_per_t == 0 && now.non_renewable_shadow_usd_per_mwh.value_or(0) == 0) {
        return;
    }
    auto stacks = std::make_shared<std::vector<Stack>>(shared_->stacks);
    for (std::size_t i = 0; i < stacks->size(); ++i) {
        Stack& stack = (*stacks)[i];
        stack.steer(usd_per_t, 0, now.co2_shadow_blend.value_or(0));
        stack.steer(0, detail::shadow_usd_per_mwh(*this, i),
                    now.non_renewable_shadow_blend.value_or(0));
    }
    steered_stacks_ = std::move(stacks);
}

Direction System::direction(std::string_view name) const {
    Direction direction(point_.size());
    for (std::size_t i = 0; i < point_.size(); ++i) {
        direction[i] = shared_->entries[i].name == name || shared_->keys[i] == name ? 1 : 0;
    }
    const auto matches = std::ranges::count(direction, 1);
    if (matches == 0) {
        throw InputError(detail::text("the point has no entry named '", name, "'"));
    }
    if (matches > 1) {
        throw InputError(detail::text("the point has two entries named '", name,
                                      "'; give the whole key, such as 'tech.", name,
                                      ".capacity' or 'operation.theta'"));
    }
    return direction;
}

std::span<const PointEntry> System::entries() const { return shared_->entries; }

std::span<const Technology> System::technologies() const { return shared_->technologies; }

std::size_t System::variable_count() const {
    return static_cast<std::size_t>(
        std::ranges::count(shared_->series, "series", &FollowedSeries::name));
}

std::span<const FollowedSeries> System::series() const { return shared_->series; }

std::span<const std::string> System::zones() const { return shared_->zones; }

std::size_t System::zone_of(std::size_t technology) const {
    return shared_->zone_of.at(technology);
}

std::size_t System::zone_named(std::string_view name) const { return place_of(name, zones()); }

bool System::is_electric(std::size_t zone) const { return shared_->is_electric.at(zone) != 0; }

std::span<const std::string> System::non_electric_zones() const {
    return shared_->non_electric_zones;
}

std::span<const Reserve> System::reserves() const { return shared_->reserves; }

const Stack& System::stack(std::size_t technology) const {
    return (steered_stacks_ ? *steered_stacks_ : shared_->stacks).at(technology);
}

double System::available(std::size_t technology) const {
    const double availability = shared_->technologies.at(technology).availability;
    return point_[technology] * availability;
}

double System::store_power_mw(std::size_t technology) const {
    const auto* store = std::get_if<Storage>(&shared_->technologies.at(technology).kind);
    if (store == nullptr) {
        return 0;
    }
    const double availability = shared_->technologies[technology].availability;
    return detail::store_rating(*store, *this, technology, availability).power.value;
}

/// The yearly cost of a technology's sizes, where `usd_per_new_unit(entry)` is paid above what
/// exists.
template <typename Cost>
double System::sum_over_sizes(std::size_t technology, Cost usd_per_new_unit) const {
    if (technology >= shared_->technologies.size()) {
        throw std::out_of_range("there is no such technology");
    }
    double usd = 0;
    for (std::size_t i = technology; i < shared_->sizes.size(); ++i) {
        if (shared_->entries[i].technology == technology) {
            const double kept = std::min(point_[i], shared_->sizes[i].existing);
            usd += (point_[i] - kept) * usd_per_new_unit(i) +
                   kept * shared_->yearly_usd_per_existing_unit[i];
        }
    }
    return usd;
}

double System::yearly_cost_usd(std::size_t technology) const {
    return sum_over_sizes(technology,
                          [&](std::size_t i) { return shared_->yearly_usd_per_unit[i]; });
}

double System::yearly_upkeep_usd(std::size_t technology) const {
    return sum_over_sizes(technology, [&](std::size_t i) { return shared_->sizes[i].fixed_cost; });
}

std::span<const double> System::yearly_usd_per_unit() const { return shared_->yearly_usd_per_unit; }

std::span<const double> System::yearly_usd_per_existing_unit() const {
    return shared_->yearly_usd_per_existing_unit;
}

const Economics& System::economics() const { return shared_->economics; }

Operation System::operation() const {
    Operation operation = shared_->operation;
    operation.theta = point_[shared_->theta_entry];
    for (const auto& [key, entry] : shared_->shadow_entries) {
        operation.*key = point_[entry];
    }
    return operation;
}

std::optional<std::size_t> detail::find_parameter(const System& system, std::size_t technology,
                                                  std::string_view name) {
    const auto entries = system.entries();
    const std::size_t prefix = system.technologies()[technology].name.size() + 1;
    for (std::size_t i = system.technologies().size(); i < entries.size(); ++i) {
        if (entries[i].technology == technology &&
            std::string_view(entries[i].name).substr(prefix) == name) {
            return i;
        }
    }
    return std::nullopt;
}

double detail::parameter_or(const System& system, std::size_t technology, std::string_view name,
                            double otherwise) {
    const auto entry = find_parameter(system, technology, name);
    return entry ? system.point()[*entry] : otherwise;
}

std::optional<std::size_t> detail::find_series(const System& system, std::size_t technology,
                                               std::string_view name) {
    const auto series = system.series();
    for (std::size_t i = 0; i < series.size(); ++i) {
        if (series[i].technology == technology && series[i].name == name) {
            return i;
        }
    }
    return std::nullopt;
}

}  // namespace smart_invest
