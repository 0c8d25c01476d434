#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "ring/basis.hpp"
#include "ring/triangle.hpp"

namespace smart_invest::detail {

/// The exchanges since the basis was factorised, in product form: each is the entering column as
/// the basis before it saw it, and is called an eta.
class EtaFile {
public:
    explicit EtaFile(std::size_t positions) : latest_(positions, none) {}

    [[nodiscard]] std::size_t size() const { return etas_.size(); }
    [[nodiscard]] std::size_t elements() const { return elements_.size(); }

    void clear() {
        etas_.clear();
        elements_.clear();
        std::ranges::fill(latest_, none);
    }

    void add(const Nonzero& pivot, std::span<const Nonzero> column) {
        const Index eta = to_index(etas_.size());
        const Index begin = to_index(elements_.size());
        const double per_pivot = 1 / pivot.value;
        const Index earlier = std::exchange(latest_[pivot.position], none);
        elements_.resize(begin + column.size());
        Index at = begin;
        for (const auto& [position, value] : column) {
            const double factor = position == pivot.position ? per_pivot : -value * per_pivot;
            elements_[at] = {factor, to_index(position), eta, std::exchange(latest_[position], at)};
            ++at;
        }
        etas_.push_back({to_index(pivot.position), earlier, begin, at, 0});
    }

    /// Takes a solution of the factorised basis to one of the present basis. Each position that it
    /// fills is written at `listed`, which needs room for elements(). Returns the end of those.
    Index* apply(double negligible, double* by_position, Index* listed) const {
        for (const Eta& eta : etas_) {
            const double value = by_position[eta.position];
            if (std::abs(value) <= negligible) {
                continue;
            }
            by_position[eta.position] = 0;
            for (Index at = eta.begin; at < eta.end; ++at) {
                const Element& element = elements_[at];
                const double before = by_position[element.position];
                *listed = element.position;
                listed += before == 0 ? 1 : 0;
                by_position[element.position] = before + value * element.factor;
            }
        }
        return listed;
    }

    /// Takes the right-hand side of a transposed solve back to the factorised basis. `visit` is
    /// called with the positions and values of the result.
    template <typename Visit>
    void apply_transposed(double negligible, std::span<const Nonzero> given, Visit visit) {
        // A value goes back through the etas that have its position, as far as one that pivots
        // there. That one gives the position a new value.
        const auto send_back = [&](std::size_t position, Index at, double value) {
            bool is_replaced = false;
            for (; at != none; at = elements_[at].earlier) {
                Eta& eta = etas_[elements_[at].eta];
                eta.sum += value * elements_[at].factor;
                is_replaced = eta.position == position;
            }
            if (!is_replaced) {
                visit(position, value);
            }
        };
        for (const auto& [position, value] : given) {
            send_back(position, latest_[position], value);
        }
        for (std::size_t i = etas_.size(); i-- > 0;) {
            if (const double sum = std::exchange(etas_[i].sum, 0); std::abs(sum) > negligible) {
                send_back(etas_[i].position, etas_[i].earlier, sum);
            }
        }
    }

private:
    static constexpr Index none = std::numeric_limits<Index>::max();

    struct Element {
        double factor;
        Index position;
        Index eta;
        Index earlier;  ///< The element before at this position, unless this one is the pivot.
    };

    struct Eta {
        Index position;
        Index earlier;  ///< The element before its pivot, at that position.
        Index begin;
        Index end;
        double sum;  ///< Working space of a transposed solve.
    };

    std::vector<Eta> etas_;
    std::vector<Element> elements_;
    std::vector<Index> latest_;  ///< By position, its last element.
};

}  // namespace smart_invest::detail
