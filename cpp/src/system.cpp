#include "smart_invest/system.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include "checks.hpp"
#include "validation.hpp"

namespace smart_invest {
namespace {

/// The annuity of the capital cost, plus the fixed cost [24].
double yearly_cost_per_unit(const Size& size, double interest_rate) {
    const double annuity =
        interest_rate == 0
            ? 1 / size.life_years
            : interest_rate / -std::expm1(-size.life_years * std::log1p(interest_rate));
    return annuity * size.capital_cost + size.fixed_cost;
}

}  // namespace

struct System::Shared {
    std::vector<Technology> technologies;
    std::vector<Stack> stacks;
    Operation operation;
    std::size_t variable_count = 0;
    std::vector<std::optional<std::size_t>> power_index;  ///< By technology, into the point.

    // By entry of the point.
    std::vector<std::string> size_names;
    std::vector<double> existing;
    std::vector<double> yearly_usd_per_unit;
};

System::System(std::vector<Technology> technologies, Operation operation, Economics economics) {
    detail::validate(technologies, operation, economics);
    auto shared = std::make_shared<Shared>();
    const auto add_size = [&](const Size& size, const std::string& name) {
        point_.push_back(size.capacity);
        shared->size_names.push_back("tech." + name + ".capacity");
        shared->existing.push_back(size.existing);
        shared->yearly_usd_per_unit.push_back(yearly_cost_per_unit(size, economics.interest_rate));
    };

    std::size_t bands = 0;
    for (const Technology& technology : technologies) {
        add_size(technology.size, technology.name);
        const auto stack_of = [&](const auto& kind) {
            if constexpr (requires { kind.units; }) {
                return Stack(kind.units, economics.tax_usd_per_t, technology.incentive_usd_per_mwh,
                             kind.bands);
            } else {
                return Stack();
            }
        };
        shared->stacks.push_back(std::visit(stack_of, technology.kind));
        bands += shared->stacks.back().bands().size();
        shared->variable_count += std::holds_alternative<Variable>(technology.kind) ? 1U : 0U;
    }
    detail::require_count(bands * operation.horizon_h, 0, max_lp_columns,
                          "the number of bands times operation.horizon_h");

    for (const Technology& technology : technologies) {
        const auto* store = std::get_if<Storage>(&technology.kind);
        shared->power_index.emplace_back();
        if (store != nullptr && store->power) {
            shared->power_index.back() = point_.size();
            add_size(*store->power, technology.name + ".power");
        }
    }
    point_.push_back(operation.theta);
    shared->technologies = std::move(technologies);
    shared->operation = operation;
    shared_ = std::move(shared);
}

System System::at(std::span<const double> point) const {
    detail::require_count(point.size(), point_.size(), point_.size(),
                          "the length of the point (capacities, store powers, theta)");
    System moved = *this;
    moved.point_.assign(point.begin(), point.end());
    moved.check_point();
    return moved;
}

void System::check_point() const {
    for (std::size_t i = 0; i + 1 < point_.size(); ++i) {
        detail::require(point_[i], detail::not_negative, shared_->size_names[i]);
    }
    detail::require(point_.back(), detail::theta_range, "operation.theta");
}

std::span<const Technology> System::technologies() const { return shared_->technologies; }

std::size_t System::variable_count() const { return shared_->variable_count; }

const Stack& System::stack(std::size_t technology) const { return shared_->stacks.at(technology); }

double System::available(std::size_t technology) const {
    const double availability = shared_->technologies.at(technology).availability;
    return point_[technology] * availability;
}

double System::store_power_mw(std::size_t technology) const {
    const Technology& given = shared_->technologies.at(technology);
    const auto* store = std::get_if<Storage>(&given.kind);
    if (store == nullptr) {
        return 0;
    }
    const auto index = shared_->power_index[technology];
    return index ? point_[*index] * given.availability : available(technology) / store->duration_h;
}

double System::yearly_cost_usd(std::size_t technology) const {
    const auto cost_of = [&](std::size_t i) {
        return std::max(point_[i] - shared_->existing[i], 0.0) * shared_->yearly_usd_per_unit[i];
    };
    const auto power = shared_->power_index.at(technology);
    return cost_of(technology) + (power ? cost_of(*power) : 0);
}

std::span<const double> System::yearly_usd_per_unit() const { return shared_->yearly_usd_per_unit; }

Operation System::operation() const {
    Operation operation = shared_->operation;
    operation.theta = point_.back();
    return operation;
}

}  // namespace smart_invest
