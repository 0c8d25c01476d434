#include "run/neighbours.hpp"

#include <algorithm>

namespace smart_invest::detail {
namespace {

/// Amounts below this share of a neighbour's distance are rounding.
constexpr double rounding_of_distance = 1e-3;

}  // namespace

/// A neighbour's solution under the centre's basis.
class Neighbours::Follower final : public Solution {
public:
    Follower(Neighbours& all, std::size_t index, const BasisSolver& basis)
        : all_(&all),
          index_(index),
          basis_(&basis),
          centre_(&all.centre_->model.lp()),
          own_(&all.dispatchers_[index].model.lp()) {}

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        const Dependence& on = all_->dependence(*basis_, family, lead);
        double change = 0;
        for (const auto& [of, segment, at, rate, value] : on.breakpoints) {
            change += rate * (own_->breakpoint(own_->families[of], segment, at) - value);
        }
        for (const auto& [of, rate] : on.settled) {
            change += rate * (own_->families[of].settled - centre_->families[of].settled);
        }
        for (const auto& [at, rate] : on.demands) {
            change += rate * (own_->demand[at] - centre_->demand[at]);
        }
        const double value = basis_->value(family, lead);
        if (on.segment && (passes(family, *on.segment, lead, value, change, -1) ||
                           passes(family, *on.segment + 1, lead, value, change, 1))) {
            all_->lost_[index_] = true;
        }
        return value + change;
    }

private:
    /// Whether a basic value is at the start of `segment`, and the neighbour's is to one `side`.
    [[nodiscard]] bool passes(std::size_t family, std::size_t segment, std::size_t lead,
                              double value, double change, double side) const {
        const double rounding = rounding_of_distance * all_->neighbours_[index_].mw;
        const double beyond =
            side * (value + change - own_->breakpoint(own_->families[family], segment, lead));
        return beyond > rounding &&
               side * (value - centre_->breakpoint(centre_->families[family], segment, lead)) >
                   -rounding;
    }

    Neighbours* all_;
    std::size_t index_;
    const BasisSolver* basis_;
    const HourlyLp* centre_;
    const HourlyLp* own_;
};

bool Neighbours::are_alike(const HourlyLp& a, const HourlyLp& b) {
    return std::ranges::equal(a.families, b.families, [](const Family& x, const Family& y) {
        return std::ranges::equal(x.segments, y.segments, {}, &Segment::slope, &Segment::slope);
    });
}

Neighbours::Neighbours(const Dispatcher& centre, std::span<const Neighbour> neighbours)
    : centre_(&centre), neighbours_(neighbours), lost_(neighbours.size()) {
    for (const Neighbour& neighbour : neighbours) {
        dispatchers_.emplace_back(neighbour.system, centre.model.lp().is_shortened);
    }
    const HourlyLp& lp = centre.model.lp();
    dependences_.resize(neighbours.empty() ? 0 : lp.families.size() * lp.horizon);
    read_in_step_.resize(dependences_.size());
}

void Neighbours::step(const BasisSolver* basis, std::span<const double> load_mw,
                      std::span<const double> variable) {
    ++steps_;
    for (std::size_t i = 0; i < size(); ++i) {
        if (basis == nullptr || lost_[i]) {
            lost_[i] = true;
            continue;
        }
        dispatchers_[i].patch(load_mw, variable);
        for (const std::size_t family : centre_->model.lp().closed) {
            dispatchers_[i].model.close(family);
        }
        dispatchers_[i].settle(Follower(*this, i, *basis));
    }
}

const Dependence& Neighbours::dependence(const BasisSolver& basis, std::size_t family,
                                         std::size_t lead) {
    const std::size_t column = family * centre_->model.lp().horizon + lead;
    if (read_in_step_[column] != steps_) {
        read_in_step_[column] = steps_;
        basis.read(family, lead, dependences_[column]);
    }
    return dependences_[column];
}

}  // namespace smart_invest::detail
