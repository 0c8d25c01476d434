#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "ring/lanes.hpp"

namespace smart_invest::detail {

/// The LP's columns laid out on the ring, and where each stands on its cost curve.
///
/// A convex cost curve, drawn as price against value, is a staircase. A nonbasic column stands on
/// a riser, where its value is fixed and its price may range; a basic one on a tread, where it is
/// the reverse. Stair 2s is the riser before segment s, and stair 2s + 1 is that segment's tread.
/// A solution is optimal when the rows hold and every column's value and price lie on its stair.
class RingColumns {
public:
    /// `lp` must outlive it.
    RingColumns(const HourlyLp& lp, std::size_t slots)
        : value(lp.families.size() * slots),
          price(value),
          floor(value),
          ceiling(value),
          low_slope(value.size(), -infinity),
          high_slope(value.size(), infinity),
          weight(value.size(), 1),
          added_price(value),
          lp_(&lp),
          slots_(slots),
          lower_(value),
          upper_(value),
          from_(value),
          to_(value),
          shift_(lp.shift.size() / lp.horizon * slots) {
        for (const Family& family : lp.families) {
            for (std::size_t slot = 0; slot < slots; ++slot) {
                const auto last = static_cast<std::uint32_t>(family.segment_count());
                curves_.push_back({family.segments.data(), &shift_[slot], last, 0});
            }
            if (!family.added_price.empty()) {
                priced_.push_back(curves_.size() - slots);
            }
        }
    }

    [[nodiscard]] std::size_t stair(std::size_t j) const { return curves_[j].stair; }
    [[nodiscard]] bool on_riser(std::size_t j) const { return stair(j) % 2 == 0; }
    [[nodiscard]] std::size_t top_stair(std::size_t j) const {
        return 2 * std::size_t{curves_[j].last};
    }

    /// The stair that is `stairs` away, upward if `direction` is positive.
    [[nodiscard]] std::size_t moved(std::size_t j, double direction, std::size_t stairs) const {
        return stair(j) + stairs * sign(direction);
    }

    /// How many segments a nonbasic column can cross in a direction.
    [[nodiscard]] std::size_t segments_ahead(std::size_t j, double direction) const {
        return (direction > 0 ? top_stair(j) - stair(j) : stair(j)) / 2;
    }

    /// The price at which a nonbasic column crosses the `count`-th of them.
    [[nodiscard]] double price_ahead(std::size_t j, double direction, std::size_t count) const {
        return curves_[j].segments[moved(j, direction, 2 * count - 1) / 2].slope * weight[j];
    }

    /// The segment of a basic column.
    [[nodiscard]] const Segment& segment(std::size_t j) const {
        return curves_[j].segments[curves_[j].stair / 2];
    }

    /// The value of a column on the riser before `segment`.
    [[nodiscard]] double breakpoint(std::size_t j, std::size_t segment) const {
        return within_bounds(j, start(curves_[j], segment));
    }

    /// Moves a column to a stair. Its value and price are left for the caller to bring there.
    void place(std::size_t j, std::size_t stair) {
        Curve& curve = curves_[j];
        curve.stair = static_cast<std::uint32_t>(stair);
        const std::size_t low = stair / 2;
        const std::size_t high = (stair + 1) / 2;
        from_[j] = start(curve, low);
        to_[j] = start(curve, high);
        floor[j] = within_bounds(j, from_[j]);
        ceiling[j] = within_bounds(j, to_[j]);
        low_slope[j] = high == 0 ? -infinity : curve.segments[high - 1].slope;
        high_slope[j] = low == curve.last ? infinity : curve.segments[low].slope;
    }

    /// Takes a column out of play, at whatever price, until it is placed again.
    void freeze(std::size_t j) {
        low_slope[j] = -infinity;
        high_slope[j] = infinity;
    }

    /// Freezes every column at 0.
    void clear() {
        std::ranges::fill(value, 0);
        std::ranges::fill(low_slope, -infinity);
        std::ranges::fill(high_slope, infinity);
    }

    /// Readies the columns of a slot for a new hour at the end of the horizon.
    void open(std::size_t slot) {
        for (std::size_t f = 0; f < lp_->families.size(); ++f) {
            const Family& family = lp_->families[f];
            const std::size_t j = f * slots_ + slot;
            lower_[j] = family.lower.back();
            upper_[j] = family.upper.back();
            curves_[j].last = static_cast<std::uint32_t>(family.segment_count());
            price[j] = 0;
        }
    }

    /// Takes this hour's bounds, breakpoints and discounts from the LP. Lead 0 is in slot `now`.
    void patch(std::size_t now) {
        const HourlyLp& lp = *lp_;
        for (std::size_t tier = 1; tier * slots_ < shift_.size(); ++tier) {
            to_ring(std::span(lp.shift).subspan(tier * lp.horizon, lp.horizon), now,
                    &shift_[tier * slots_]);
        }
        for (std::size_t f = 0; f < lp.families.size(); ++f) {
            const Family& family = lp.families[f];
            const std::size_t first = f * slots_;
            if (family.discounted) {
                to_ring(lp.discount, now, &weight[first]);
            }
            if (!family.added_price.empty()) {
                to_ring(family.added_price, now, &added_price[first]);
            }
            if (f < lp.zones) {
                follow_curves(first);
            } else if (!family.stretch.empty()) {
                follow_stretch(family, first, now);
            } else if (family.bounds_vary && family.segment_count() > 1) {
                follow_upper_bounds(family, first, now);
            }
            if (family.bounds_vary) {
                to_ring(family.lower, now, &lower_[first]);
                to_ring(family.upper, now, &upper_[first]);
                follow_bounds(first);
            }
            const std::size_t settled = first + (now == 0 ? slots_ : now) - 1;
            floor[settled] = ceiling[settled] = family.settled;
        }
        // These stay closed until their slot is opened again.
        for (const std::size_t family : lp.closed) {
            const std::size_t j = family * slots_ + now;
            upper_[j] = floor[j] = ceiling[j] = 0;
        }
    }

    /// Whether any slopes change with the hour.
    [[nodiscard]] bool has_added_prices() const { return !priced_.empty(); }

    /// Raising all of a column's slopes is the same as lowering its price, which leaves its curve
    /// and every step of the simplex as they are.
    void take_off_added_prices() {
        for (const std::size_t first : priced_) {
            for (std::size_t j = first; j < first + slots_; j += lanes) {
                store(&price[j], load(&price[j]) - load(&added_price[j]) * load(&weight[j]));
            }
        }
    }

    /// Copies a vector by lead into one by slot.
    void to_ring(std::span<const double> by_lead, std::size_t now, double* by_slot) const {
        const std::size_t before_wrap = std::min(by_lead.size(), slots_ - now);
        copy(by_lead.data(), before_wrap, by_slot + now);
        copy(by_lead.data() + before_wrap, by_lead.size() - before_wrap, by_slot);
    }

    /// Calls `visit` with each column whose price is off its stair, or is NaN.
    template <typename Visit>
    void for_each_mispriced(double tolerance, Visit visit) const {
        const double* prices = price.data();
        const double* weights = weight.data();
        const double* low = low_slope.data();
        const double* high = high_slope.data();
        const auto off = [=](std::size_t j, Flags& flags) {
            flags = ~((load(prices + j) + tolerance >= load(low + j) * load(weights + j)) &
                      (load(prices + j) - tolerance <= load(high + j) * load(weights + j)));
        };
        for_each_flagged(price.size(), off, visit);
    }

    /// Whether every value is on its stair. A NaN is not.
    [[nodiscard]] bool values_hold(double tolerance) const {
        Flags off{};
        for (std::size_t j = 0; j < value.size(); j += lanes) {
            const Lanes values = load(&value[j]);
            off |= ~((values + tolerance >= load(&floor[j])) &
                     (values - tolerance <= load(&ceiling[j])));
        }
        return any(off) == 0;
    }

    void clamp_values() {
        for (std::size_t j = 0; j < value.size(); j += lanes) {
            store(&value[j], min(max(load(&value[j]), load(&floor[j])), load(&ceiling[j])));
        }
    }

    // The solution, by column.
    Aligned<double> value;
    Aligned<double> price;  ///< The row prices times the column, less any added price.

    // Each column's stair. Its prices range over the slopes times the weight.
    Aligned<double> floor;
    Aligned<double> ceiling;
    Aligned<double> low_slope;
    Aligned<double> high_slope;
    Aligned<double> weight;
    Aligned<double> added_price;

private:
    struct Curve {
        const Segment* segments;
        const double* shift;
        std::uint32_t last;  ///< The first segment that the upper bound cuts off whole.
        std::uint32_t stair;
        double stretch = 1;
    };

    /// 1 or -1, for arithmetic that wraps. The direction is a coin toss, so it must not branch.
    static std::size_t sign(double direction) {
        return 2 * static_cast<std::size_t>(direction > 0) - 1;
    }

    [[nodiscard]] double start(const Curve& curve, std::size_t segment) const {
        const Segment& at = curve.segments[segment];
        return at.start * curve.stretch + curve.shift[at.tier * slots_];
    }

    [[nodiscard]] double within_bounds(std::size_t j, double point) const {
        return std::min(std::max(point, lower_[j]), upper_[j]);
    }

    void follow_curves(std::size_t first) {
        for (std::size_t j = first; j < first + slots_; ++j) {
            from_[j] = start(curves_[j], curves_[j].stair / 2);
            to_[j] = start(curves_[j], (curves_[j].stair + 1) / 2);
        }
    }

    void follow_stretch(const Family& family, std::size_t first, std::size_t now) {
        for (std::size_t lead = 0, slot = now; lead < lp_->horizon; ++lead, ++slot) {
            slot = slot == slots_ ? 0 : slot;
            curves_[first + slot].stretch = family.stretch[lead];
        }
        follow_curves(first);
    }

    void follow_bounds(std::size_t first) {
        for (std::size_t j = first; j < first + slots_; j += lanes) {
            const Lanes lower = load(&lower_[j]);
            const Lanes upper = load(&upper_[j]);
            store(&floor[j], min(max(load(&from_[j]), lower), upper));
            store(&ceiling[j], min(max(load(&to_[j]), lower), upper));
        }
    }

    /// Ends each curve at its upper bound, so that no ratio test walks the bands beyond it.
    void follow_upper_bounds(const Family& family, std::size_t first, std::size_t now) {
        const auto starts = std::span(family.segments).first(family.segment_count());
        for (std::size_t lead = 0, slot = now; lead < lp_->horizon; ++lead, ++slot) {
            slot = slot == slots_ ? 0 : slot;
            const std::size_t j = first + slot;
            if (upper_[j] != family.upper[lead]) {
                const auto cut = std::ranges::lower_bound(starts.subspan(1), family.upper[lead], {},
                                                          &Segment::start);
                curves_[j].last = static_cast<std::uint32_t>(cut - starts.begin());
                place(j, std::min(stair(j), top_stair(j) - stair(j) % 2));
            }
        }
    }

    const HourlyLp* lp_;
    std::size_t slots_;
    std::vector<Curve> curves_;
    Aligned<double> lower_;
    Aligned<double> upper_;
    Aligned<double> from_;  ///< The stair's ends before the bounds cut them.
    Aligned<double> to_;
    std::vector<double> shift_;
    std::vector<std::size_t> priced_;  ///< The first column of each family with added prices.
};

}  // namespace smart_invest::detail
