#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "hourly_lp.hpp"
#include "model/formulation.hpp"
#include "model/merit_order.hpp"

namespace smart_invest::detail {

/// A system's formulation as an HourlyLp: assembled once, and patched for each hour.
///
/// A flow that only supplies the balance joins the merit order. Any other has a family of columns.
/// Technologies of no capacity are left out.
class HourlyModel {
public:
    /// A technology that is not left out.
    struct Part {
        std::size_t technology;
        const Component* component;
    };

    /// `system` must outlive it. With `may_shorten`, the LP has only the present hour if nothing
    /// ties that to the others, since they then cannot change it.
    explicit HourlyModel(const System& system, bool may_shorten = false);

    void patch(const Outlook& outlook);

    /// Spares later patches all that only a solver needs of these zones' merit orders.
    void only_settle(const std::vector<bool>& by_zone) { is_only_settled_ = by_zone; }

    /// Holds a family at 0 in the present hour, until the next patch.
    void close(std::size_t family);

    [[nodiscard]] const HourlyLp& lp() const { return lp_; }
    [[nodiscard]] const MeritOrder& merit_order(std::size_t zone) const {
        return merit_orders_[zone];
    }
    /// The part of the objective that no decision changes.
    [[nodiscard]] double objective_offset() const;
    [[nodiscard]] const Flow& flow(std::size_t flow) const { return formulation_.flows[flow]; }
    [[nodiscard]] std::span<const Opposed> opposed() const { return formulation_.opposed; }
    [[nodiscard]] std::span<const Requirement> requirements() const {
        return formulation_.requirements;
    }
    [[nodiscard]] std::size_t flow_count() const { return formulation_.flows.size(); }

    /// Those with columns of their own, and those that are wholly in the merit order.
    [[nodiscard]] std::span<const Part> parts_with_columns() const { return with_columns_; }
    [[nodiscard]] std::span<const Part> parts_in_merit_order() const { return in_merit_order_; }

    /// Calls `visit` with each technology that is not left out.
    template <typename Visit>
    void for_each_part(Visit visit) const {
        for (const auto* parts : {&with_columns_, &in_merit_order_}) {
            for (const Part& part : *parts) {
                visit(part);
            }
        }
    }

    [[nodiscard]] bool is_in_merit_order(std::size_t flow) const {
        return family_of_[flow] < lp_.zones;
    }
    /// Its zone's merit order, for a flow that has no family of its own.
    [[nodiscard]] std::size_t family_of(std::size_t flow) const { return family_of_[flow]; }
    [[nodiscard]] Family& columns(std::size_t flow) { return lp_.families[family_of_[flow]]; }
    [[nodiscard]] const Family& columns(std::size_t flow) const {
        return lp_.families[family_of_[flow]];
    }

    /// By lead, the most that a flow of the merit order can give, if it follows a series.
    [[nodiscard]] std::span<double> offer_mw(std::size_t flow) {
        return std::span(offer_mw_).subspan(flow * lp_.horizon, lp_.horizon);
    }
    [[nodiscard]] std::span<const double> offer_mw(std::size_t flow) const {
        return std::span(offer_mw_).subspan(flow * lp_.horizon, lp_.horizon);
    }

private:
    void add_family(std::size_t flow, std::span<const std::size_t> row_family_of);
    void reopen();
    void follow_series(const Outlook& outlook);
    void patch_demand(const Outlook& outlook);
    void patch_reserve(const Requirement& requirement, const Outlook& outlook);
    void patch_merit_order(std::size_t zone);

    Formulation formulation_;
    std::vector<MeritOrder> merit_orders_;
    HourlyLp lp_;
    std::vector<Part> with_columns_;
    std::vector<Part> in_merit_order_;
    std::vector<std::size_t> family_of_;
    std::vector<bool> is_only_settled_;   ///< By zone, or empty for none.
    std::vector<std::size_t> following_;  ///< The flows that have columns and follow a series.
    std::vector<double> offer_mw_;
    std::vector<double> open_upper_mw_;  ///< Of each family that is closed.
    // Of the flows outside the merit order.
    double most_supply_mw_ = 0;
    double largest_size_ = 0;
};

}  // namespace smart_invest::detail
