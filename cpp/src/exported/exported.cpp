// What an exported file holds, field by field. To add a field, raise `exported_version` and read it
// only from files of that version on: every earlier file must still load.
#include "smart_invest/exported.hpp"

#include <algorithm>
#include <array>
#include <fstream>
#include <map>
#include <utility>

#include "checks.hpp"
#include "exported/archive.hpp"
#include "exported/format.hpp"
#include "model/series_data.hpp"
#include "model/validation.hpp"

namespace smart_invest::detail {

// The archives find these by argument-dependent lookup, which passes over an anonymous namespace.
// NOLINTBEGIN(misc-use-internal-linkage)

void fields(auto& archive, Emissions& gases) { archive(gases.co2, gases.so2, gases.nox); }

void fields(auto& archive, Size& size) {
    archive(size.capacity, size.existing, size.capital_cost, size.fixed_cost, size.life_years,
            size.retire);
}

void fields(auto& archive, Unit& unit) {
    archive(unit.capacity_mw, unit.cost_usd_per_mwh, unit.t_per_mwh);
}

void fields(auto& archive, Follows& follows) { archive(follows.profile, follows.price); }

void fields(auto& archive, Variable& kind) { archive(kind.cost_usd_per_mwh, kind.trust); }

void fields(auto& archive, Storage& kind) {
    archive(kind.duration_h, kind.charge_efficiency, kind.discharge_efficiency,
            kind.charge_usd_per_mwh, kind.discharge_usd_per_mwh, kind.power, kind.loss_per_h,
            kind.charges, kind.inflow, kind.value_usd_per_mwh, kind.value_when_full_usd_per_mwh,
            kind.charge_power);
    archive.choice(kind.rating, Rating::grid);
}

void fields(auto& archive, Fast& kind) {
    archive(kind.units, kind.bands, kind.ramp_up, kind.ramp_down, kind.min_output, kind.follows);
}

void fields(auto& archive, Online& online) { archive(online.min_output, online.start_usd_per_mw); }

void fields(auto& archive, Slow& kind) {
    archive(kind.units, kind.bands, kind.ramp_up, kind.ramp_down, kind.notice_h, kind.online,
            kind.follows);
    archive.choice(kind.ramp_basis, RampBasis::installed);
}

void fields(auto& archive, Demand& kind) { archive(kind.value_usd_per_mwh, kind.follows); }

void fields(auto& archive, Link& kind) {
    archive(kind.to, kind.efficiency, kind.cost_usd_per_mwh, kind.one_way);
    if (archive.has(2)) {
        archive(kind.profile);
    }
}

void fields(auto& archive, Technology& technology) {
    archive(technology.name, technology.kind, technology.size, technology.availability,
            technology.incentive_usd_per_mwh, technology.renewable, technology.zone);
}

void fields(auto& archive, Operation& operation) {
    archive(operation.horizon_h, operation.theta, operation.unserved_usd_per_mwh,
            operation.warmup_h, operation.spill_usd_per_mwh, operation.co2_shadow_usd_per_t,
            operation.non_renewable_shadow_usd_per_mwh, operation.co2_shadow_blend,
            operation.non_renewable_shadow_blend);
    archive.choice(operation.start, Start::cyclic);
}

void fields(auto& archive, Economics& economics) {
    archive(economics.interest_rate, economics.tax_usd_per_t);
}

void fields(auto& archive, Reserve& reserve) {
    archive(reserve.name, reserve.providers, reserve.mw, reserve.load_share, reserve.variable_share,
            reserve.zones, reserve.shortfall_usd_per_mwh);
}

/// A series, written once for all the keys that use it.
struct StoredSeries {
    std::vector<std::string> keys;
    SeriesData data;
};

void fields(auto& archive, StoredSeries& series) {
    archive.choice(series.data.kind, SeriesData::Kind::lasting);
    archive(series.keys, series.data.actual, series.data.forecast, series.data.leads,
            series.data.fade_h, series.data.trough, series.data.peak);
}

struct Contents {
    std::string description;
    std::vector<Technology> technologies;
    Operation operation;
    Economics economics;
    std::vector<std::string> zones;
    std::vector<Reserve> reserves;
    std::vector<std::string> non_electric_zones;
    std::vector<double> point;
    Split split = Split::exact;
    std::vector<StoredSeries> series = {};
};

void fields(auto& archive, Contents& contents) {
    archive(contents.description, contents.technologies, contents.operation, contents.economics,
            contents.zones, contents.reserves, contents.point);
    archive.choice(contents.split, Split::exact);
    archive(contents.series);
    if (archive.has(2)) {
        archive(contents.non_electric_zones);
    }
}

// NOLINTEND(misc-use-internal-linkage)

namespace {

std::vector<StoredSeries> stored(const NamedSeries& named) {
    std::vector<StoredSeries> all;
    std::map<const SeriesData*, std::size_t> places;
    for (const auto& [key, series] : named) {
        const SeriesData& data = SeriesData::of(series);
        if (data.kind == SeriesData::Kind::product) {
            throw InputError("the series '" + key + "' is a product; export its factors instead");
        }
        const auto [place, is_new] = places.try_emplace(&data, all.size());
        if (is_new) {
            all.push_back({{}, data});
        }
        all[place->second].keys.push_back(key);
    }
    return all;
}

/// Made by the same functions as any other, so that it is checked as they are.
Series restored(SeriesData data) {
    using enum SeriesData::Kind;
    switch (data.kind) {
        case persistence:
            return Series::persistence(std::move(data.actual));
        case day_ahead:
            return Series::day_ahead(std::move(data.actual), std::move(data.forecast));
        case fading:
            return Series::fading(std::move(data.actual), std::move(data.forecast), data.fade_h,
                                  data.trough, data.peak);
        case table:
            return Series::table(std::move(data.actual), std::move(data.forecast), data.leads);
        case lasting:
            return Series::lasting(std::move(data.actual));
        default:
            return Series::perfect(std::move(data.actual));
    }
}

void require_signature(std::string_view bytes) {
    if (!bytes.starts_with(exported_signature)) {
        throw InputError("this is not a file that `smart-invest export` wrote");
    }
}

/// Of the bytes between the version and the checksum, once both are seen to be right.
Reader checked_contents(std::string_view bytes) {
    require_signature(bytes);
    const std::size_t heading = exported_signature.size() + word_bytes;
    if (bytes.size() < heading + word_bytes) {
        damaged("it ends too soon");
    }
    const std::size_t end = bytes.size() - word_bytes;
    std::uint64_t version = 0;
    std::uint64_t sum = 0;
    Reader(bytes.substr(exported_signature.size()))(version);
    Reader(bytes.substr(end))(sum);
    if (sum != checksum(bytes.substr(0, end))) {
        damaged("it was cut short or changed");
    }
    if (version < 1 || version > exported_version) {
        throw InputError(text("the file has format version ", version,
                              ", and this release reads up to ", exported_version,
                              "; upgrade smart-invest"));
    }
    return Reader(bytes.substr(heading, end - heading), version);
}

std::string read_file(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    std::string bytes;
    std::array<char, 1U << 16U> block{};
    while (file.read(block.data(), block.size()) || file.gcount() > 0) {
        bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
        // At once, since what is not ours may be huge or endless.
        require_signature(bytes);
    }
    if (!file.eof()) {
        throw InputError("the file cannot be read; check the path");
    }
    return bytes;
}

}  // namespace

std::string encode_exported(const System& system, const NamedSeries& series, Split split,
                            const std::string& description) {
    validate(system, inputs_of(system, series));
    Writer writer{std::string(exported_signature)};
    writer(exported_version,
           Contents{.description = description,
                    .technologies = {system.technologies().begin(), system.technologies().end()},
                    .operation = system.operation(),
                    .economics = system.economics(),
                    .zones = {system.zones().begin(), system.zones().end()},
                    .reserves = {system.reserves().begin(), system.reserves().end()},
                    .non_electric_zones = {system.non_electric_zones().begin(),
                                           system.non_electric_zones().end()},
                    .point = {system.point().begin(), system.point().end()},
                    .split = split,
                    .series = stored(series)});
    writer(checksum(writer.bytes));
    return std::move(writer.bytes);
}

Exported decode_exported(std::string_view bytes) {
    Reader reader = checked_contents(bytes);
    Contents contents;
    reader(contents);
    if (!reader.is_at_end()) {
        damaged("it goes on past its end");
    }
    System system = System(std::move(contents.technologies), contents.operation, contents.economics,
                           std::move(contents.zones), std::move(contents.reserves),
                           std::move(contents.non_electric_zones))
                        .at(contents.point);
    NamedSeries named;
    for (auto& [keys, data] : contents.series) {
        const Series series = restored(std::move(data));
        for (const std::string& key : keys) {
            named.insert_or_assign(key, series);
        }
    }
    Inputs inputs = inputs_of(system, named);
    validate(system, inputs);
    return {std::move(system), std::move(named), std::move(inputs),
            Options{.split = contents.split}, std::move(contents.description)};
}

}  // namespace smart_invest::detail

smart_invest::Exported smart_invest::load_exported(const std::string& path) {
    try {
        return detail::decode_exported(detail::read_file(path));
    } catch (const InputError& error) {
        throw InputError(path + ": " + error.what());
    }
}
