#include "run/neighbours.hpp"

#include <algorithm>
#include <cmath>

namespace smart_invest::detail {
namespace {

/// Amounts below this share of a neighbour's distance are rounding.
constexpr double rounding_of_distance = 1e-3;
/// A value that differs by this many times the distance is that of another optimum.
constexpr double jump_of_distance = 1e4;

}  // namespace

/// A neighbour's solution under the centre's basis.
class Neighbours::Reader final : public Solution {
public:
    Reader(Neighbours& all, Member& member, BasisSolver& basis)
        : all_(&all),
          member_(&member),
          basis_(&basis),
          centre_(&all.centre_->model.lp()),
          own_(&member.dispatcher.model.lp()) {}

    [[nodiscard]] double value(std::size_t family, std::size_t lead) const override {
        const Dependence& on = all_->dependence(*basis_, family, lead);
        double change = 0;
        for (const std::size_t of : member_->nearby.moved) {
            for (auto at = on.first_breakpoint[of]; at != Dependence::none;) {
                const auto& [rate, segment, its_lead, next] = on.breakpoints[at];
                change += rate * shift_of(of, segment, its_lead);
                at = next;
            }
        }
        for (const auto& [of, rate] : on.settled) {
            change += rate * (own_->families[of].settled - centre_->families[of].settled);
        }
        if (member_->nearby.moves_demand) {
            for (const auto& [at, rate] : on.demands) {
                change += rate * (own_->demand[at] - centre_->demand[at]);
            }
        }
        const double value = basis_->value(family, lead);
        if (on.segment && (passes(family, *on.segment, lead, value, change, -1) ||
                           passes(family, *on.segment + 1, lead, value, change, 1))) {
            member_->is_lost = true;
        }
        return value + change;
    }

private:
    /// How far the neighbour's start of a segment lies above the centre's.
    [[nodiscard]] double shift_of(std::size_t family, std::size_t segment, std::size_t lead) const {
        if (family < own_->zones && member_->is_as_centre[family]) {
            return 0;
        }
        return own_->breakpoint(own_->families[family], segment, lead) -
               centre_->breakpoint(centre_->families[family], segment, lead);
    }

    /// Whether a basic value is at the start of `segment`, and the neighbour's is to one `side`.
    [[nodiscard]] bool passes(std::size_t family, std::size_t segment, std::size_t lead,
                              double value, double change, double side) const {
        const double rounding = member_->nearby.rounding;
        const double above = value - centre_->breakpoint(centre_->families[family], segment, lead);
        return side * above > -rounding &&
               side * (above + change - shift_of(family, segment, lead)) > rounding;
    }

    Neighbours* all_;
    Member* member_;
    BasisSolver* basis_;
    const HourlyLp* centre_;
    const HourlyLp* own_;
};

Neighbours::Member::Member(const Dispatcher& centre, const Neighbour& neighbour)
    : dispatcher(neighbour.system, centre.model.lp().is_shortened),
      method(neighbour.method),
      nearby{.lp = &dispatcher.model.lp(),
             .moved = {},
             .moves_demand = dispatcher.theta != centre.theta,
             .rounding = rounding_of_distance * neighbour.mw},
      mw(neighbour.mw),
      is_always_moved(centre.model.lp().families.size()),
      is_as_centre(centre.model.lp().zones) {}

void Neighbours::Member::compare_with(const Dispatcher& centre) {
    const System& system = dispatcher.system;
    is_as_centre.assign(is_as_centre.size(), true);
    std::vector<bool> differs(system.technologies().size());
    for (std::size_t i = 0; i < system.point().size(); ++i) {
        if (system.point()[i] == centre.system.point()[i]) {
            continue;
        }
        if (const auto technology = system.entries()[i].technology) {
            differs[*technology] = true;
            is_as_centre[system.zone_of(*technology)] = false;
        } else {
            differs.assign(differs.size(), true);
            is_as_centre.assign(is_as_centre.size(), false);
        }
    }
    const HourlyModel& model = dispatcher.model;
    for (std::size_t flow = 0; flow < model.flow_count(); ++flow) {
        const Flow& given = model.flow(flow);
        is_always_moved[model.family_of(flow)] =
            given.has_technology() && differs[given.technology];
    }
    for (std::size_t zone = 0; zone < is_as_centre.size(); ++zone) {
        is_always_moved[zone] = !is_as_centre[zone];
    }
    dispatcher.model.only_settle(is_as_centre);
    nearby.moved.reserve(is_always_moved.size());
}

void Neighbours::Member::find_moved(const HourlyLp& centre) {
    nearby.moved.clear();
    for (std::size_t i = 0; i < centre.families.size(); ++i) {
        const Family& own = dispatcher.model.lp().families[i];
        const Family& other = centre.families[i];
        // Commitments and ramps follow the state, which differs whatever the direction. A reserve's
        // requirement follows the capacity of variable plant.
        const bool may_differ = i >= centre.zones && other.bounds_vary;
        if (is_always_moved[i] ||
            (may_differ && (own.upper != other.upper || own.lower != other.lower))) {
            nearby.moved.push_back(i);
        }
    }
}

bool Neighbours::are_alike(const HourlyLp& a, const HourlyLp& b) {
    return std::ranges::equal(a.families, b.families, [](const Family& x, const Family& y) {
        return std::ranges::equal(x.segments, y.segments, {}, &Segment::slope, &Segment::slope);
    });
}

Neighbours::Neighbours(const Dispatcher& centre, const Solvers& solvers,
                       std::span<const Neighbour> neighbours)
    : centre_(&centre), solvers_(&solvers) {
    for (const Neighbour& neighbour : neighbours) {
        Member& member = members_.emplace_back(centre, neighbour);
        if (member.method != Neighbour::Method::solve) {
            member.compare_with(centre);
        }
    }
    const HourlyLp& lp = centre.model.lp();
    dependences_.resize(neighbours.empty() ? 0 : lp.families.size() * lp.horizon);
    read_in_step_.resize(dependences_.size());
}

void Neighbours::step(const Window& window) {
    ++steps_;
    for (Member& member : members_) {
        if (member.is_lost) {
            continue;
        }
        BasisSolver* basis = solvers_->basis();
        if (member.method == Neighbour::Method::solve) {
            solve(member, window);
        } else if (basis == nullptr) {
            follow_highs(member, window);
        } else {
            patch(member, window);
            member.find_moved(centre_->model.lp());
            if (member.method == Neighbour::Method::read) {
                member.dispatcher.settle(Reader(*this, member, *basis));
            } else if (const Solution* solution = basis->follow(member.nearby)) {
                member.dispatcher.settle(*solution);
            } else {
                solve(member, window);
            }
        }
    }
}

void Neighbours::solve(Member& member, const Window& window) const {
    if (!member.solvers) {
        member.solvers.emplace(member.dispatcher, *solvers_);
    }
    member.dispatcher.model.only_settle({});
    member.solvers->step(window.load_mw, window.variable);
    member.dispatcher.model.only_settle(member.is_as_centre);
}

void Neighbours::patch(Member& member, const Window& window) const {
    member.dispatcher.patch(window.load_mw, window.variable);
    for (const std::size_t family : centre_->model.lp().closed) {
        member.dispatcher.model.close(family);
    }
}

/// HiGHS solves the neighbour's LP too, from the centre's basis.
void Neighbours::follow_highs(Member& member, const Window& window) const {
    const HighsSolver& highs = solvers_->highs();
    HourlyModel& model = member.dispatcher.model;
    model.only_settle({});
    patch(member, window);
    model.only_settle(member.is_as_centre);

    const HourlyLp& lp = model.lp();
    HighsSolver own(lp);
    member.is_lost = !own.solve_from(highs);
    for (std::size_t family = 0; family < lp.families.size() && !member.is_lost; ++family) {
        for (std::size_t lead = 0; lead < lp.horizon; ++lead) {
            const double change = own.value(family, lead) - highs.value(family, lead);
            member.is_lost |= std::abs(change) > jump_of_distance * member.mw;
        }
    }
    if (!member.is_lost) {
        member.dispatcher.settle(own);
    }
}

const Dependence& Neighbours::dependence(BasisSolver& basis, std::size_t family, std::size_t lead) {
    const std::size_t column = family * centre_->model.lp().horizon + lead;
    if (read_in_step_[column] != steps_) {
        read_in_step_[column] = steps_;
        basis.read(family, lead, dependences_[column]);
    }
    return dependences_[column];
}

}  // namespace smart_invest::detail
