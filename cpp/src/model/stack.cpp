#include "smart_invest/stack.hpp"

#include <algorithm>
#include <utility>

#include "search_sorted.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest {
namespace {

/// Prices this close are equal but for rounding.
constexpr double same_price_usd_per_mwh = 1e-9;

/// Widens `band` by `share` of `other`, keeping its price and rates the means over its width.
void blend(Band& band, const Band& other, double share) {
    const double weight = share / (band.share + share);
    Emissions change = other.t_per_mwh;
    change.add(band.t_per_mwh, -1);
    band.t_per_mwh.add(change, weight);
    band.usd_per_mwh += weight * (other.usd_per_mwh - band.usd_per_mwh);
    band.share += share;
}

std::vector<Band> priced(std::span<const Unit> units, double total_mw, const Emissions& tax,
                         double incentive) {
    std::vector<Band> bands;
    bands.reserve(units.size());
    for (const Unit& unit : units) {
        const Emissions& rate = unit.t_per_mwh;
        const double taxes = rate.co2 * tax.co2 + rate.so2 * tax.so2 + rate.nox * tax.nox;
        // Units that all have no width yet, such as plant still to be built, share equally.
        const double share =
            total_mw > 0 ? unit.capacity_mw / total_mw : 1 / static_cast<double>(units.size());
        bands.push_back({share, unit.cost_usd_per_mwh + taxes - incentive, rate});
    }
    return bands;
}

}  // namespace

Stack::Stack(std::span<const Unit> units, const Emissions& tax_usd_per_t,
             double incentive_usd_per_mwh, std::size_t slices) {
    for (const Unit& unit : units) {
        total_mw_ += unit.capacity_mw;
    }
    assign(priced(units, total_mw_, tax_usd_per_t, incentive_usd_per_mwh));
    if (slices > 0) {
        assign(sliced(slices));
    }
}

void Stack::assign(std::vector<Band> bands) {
    std::erase_if(bands, [](const Band& band) { return band.share <= 0; });
    std::ranges::stable_sort(bands, {}, &Band::usd_per_mwh);
    bands_.clear();
    for (const Band& band : bands) {
        if (!bands_.empty() &&
            band.usd_per_mwh - bands_.back().usd_per_mwh <= same_price_usd_per_mwh) {
            blend(bands_.back(), band, band.share);
        } else {
            bands_.push_back(band);
        }
    }
    find_edges();
}

void Stack::steer(double usd_per_t, double usd_per_mwh, double blend) {
    std::vector<std::pair<Band, double>> parts;
    const auto add = [&](std::size_t band, double share, double usd) {
        if (share > 0) {
            parts.emplace_back(bands_[band], steering_usd_per_mwh(band) + usd);
            parts.back().first.share *= share;
        }
    };
    for (std::size_t i = 0; i < bands_.size(); ++i) {
        const double usd = usd_per_t * bands_[i].t_per_mwh.co2 + usd_per_mwh;
        const double marked_up = usd == 0 ? 0 : blend;
        add(i, 1 - marked_up, usd);
        add(i, marked_up, usd * blend_markup);
    }
    std::ranges::stable_sort(parts, {},
                             [](const auto& part) { return part.first.usd_per_mwh + part.second; });
    bands_.clear();
    steering_.clear();
    for (const auto& [band, usd] : parts) {
        bands_.push_back(band);
        steering_.push_back(usd);
    }
    find_edges();
}

void Stack::find_edges() {
    edges_.assign(1, 0.0);
    use_at_edge_.assign(1, Use{});
    for (const Band& band : bands_) {
        Use use = use_at_edge_.back();
        use.usd += band.share * band.usd_per_mwh;
        use.t.add(band.t_per_mwh, band.share);
        use_at_edge_.push_back(use);
        edges_.push_back(std::min(edges_.back() + band.share, 1.0));
    }
    edges_.back() = 1;
}

std::vector<Band> Stack::sliced(std::size_t slices) const {
    std::vector<Band> result(slices);
    const auto count = static_cast<double>(slices);
    for (std::size_t slice = 0; slice < slices; ++slice) {
        const double from = static_cast<double>(slice) / count;
        const double to = static_cast<double>(slice + 1) / count;
        for (std::size_t i = detail::last_at_most(edges_, from);
             i < bands_.size() && edges_[i] < to; ++i) {
            blend(result[slice], bands_[i],
                  std::min(edges_[i + 1], to) - std::max(edges_[i], from));
        }
    }
    return result;
}

Stack::Use Stack::use(double share) const {
    if (bands_.empty()) {
        return {};
    }
    const std::size_t i = detail::last_at_most(edges().first(bands_.size()), share);
    const double part = share - edges_[i];
    Use result = use_at_edge_[i];
    result.usd += part * bands_[i].usd_per_mwh;
    result.t.add(bands_[i].t_per_mwh, part);
    return result;
}

}  // namespace smart_invest
