#include <cstdint>
#include <random>
#include <string>

#include "exported/archive.hpp"
#include "exported/format.hpp"
#include "harness.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

/// Every kind of technology and of forecast, with no field at its default.
Exported every_feature() {
    Generator generator(7);
    const auto shares = [&] { return generator.walk(12, 0.2, 1); };
    const Size size{60, 10, 1e5, 2e3, 20, true};
    const std::vector<Unit> units{{40, 20, {1, 0.1, 0.2}}, {30, 45, {0.5, 0, 0.1}}};
    const Storage store{3,     0.8,  0.85, 1,    2,    Size{15, 0, 10, 5, 9}, Rating::grid,
                        0.001, true, true, 30.0, 10.0, Size{8, 1, 20, 3, 7}};
    const System system(
        {{"wind", Variable{2, 0.9}, size, 0.95, 5, true, "north"},
         {"dam", store, size, 0.9, 0, true, "north"},
         {"coal", Slow{units, 3, 0.3, 0.4, 2, RampBasis::installed, Online{0.3, 15}, {true, false}},
          size, 0.9, 1, false, "south"},
         {"gas", Fast{units, 0, 0.6, 0.7, 0.1, {true, true}}, size, 1, 0, false, "south"},
         {"mill", Demand{35, {true, false}}, {10}, 1, 0, std::nullopt, "north"},
         {"line", Link{"south", 0.95, 0.5, true}, {40}, 1, 0, std::nullopt, "north"}},
        {5, 1.05, 900, 3, Start::cyclic, 50.0, 12.0, 4.0, 0.3, 0.6}, {0.05, {10, 20, 30}},
        {"north", "south"});
    const Series shared = Series::persistence(shares());
    const NamedSeries series{
        {"zone.south.load",
         Series::day_ahead(generator.walk(12, 40, 90), generator.walk(12, 40, 90))},
        {"tech.wind.series", Series::fading(shares(), shares(), 3, 0, 1)},
        {"tech.dam.inflow", Series::perfect(generator.walk(12, 0, 9))},
        {"tech.coal.profile", shared},
        {"tech.coal.in_service", Series::lasting(shares())},
        {"tech.gas.in_service", Series::lasting(shares())},
        {"tech.gas.price", Series::table(generator.walk(12, -5, 9), generator.walk(60, -5, 9), 5)},
        {"tech.mill.profile", shared}};
    std::vector point(system.point().begin(), system.point().end());
    point[0] = 75;
    return {system.at(point), series, inputs_of(system, series), {.split = Split::none}, "a test"};
}

std::string bytes_of(const Exported& run) {
    return detail::encode_exported(run.system, run.series, run.options.split, run.description);
}

/// With a checksum that fits, so that the damage reaches the code behind it.
std::string resealed(std::string bytes) {
    detail::Writer writer{std::move(bytes)};
    writer.bytes.resize(writer.bytes.size() - std::min(writer.bytes.size(), detail::word_bytes));
    writer(detail::checksum(writer.bytes));
    return writer.bytes;
}

std::string with_damage(std::string bytes, std::mt19937& random) {
    const std::size_t at = random() % bytes.size();
    const std::size_t length = 1 + random() % 16;
    switch (random() % 5) {
        case 0:
            return bytes.substr(0, at);
        case 1:
            return bytes.erase(at, length);
        case 2:
            return bytes.insert(at, length, static_cast<char>(random()));
        case 3:
            return bytes.replace(at, length, length, '\xff');  // a huge length, or NaN
        default:
            bytes[at] = static_cast<char>(bytes[at] ^ static_cast<char>(1U << (random() % 8)));
            return bytes;
    }
}

}  // namespace

TEST(an_exported_run_comes_back_the_same) {
    const Exported given = every_feature();
    const Exported back = detail::decode_exported(bytes_of(given));
    CHECK(bytes_of(back) == bytes_of(given));
    CHECK(back.description == "a test" && back.options.split == Split::none);
    CHECK(back.series.at("tech.coal.profile").actual().data() ==
          back.series.at("tech.mill.profile").actual().data());
    const auto totals = [](const Exported& run) {
        return simulate(run.system, run.inputs, run.options).totals;
    };
    CHECK(totals(back).total_cost_usd == totals(given).total_cost_usd);
    CHECK(totals(back).emissions_t == totals(given).emissions_t);
}

TEST(any_damage_to_an_exported_file_is_refused) {
    const std::string whole = bytes_of(every_feature());
    std::mt19937 random(1);
    for (int trial = 0; trial < 2000; ++trial) {
        if (const std::string bytes = with_damage(whole, random); bytes != whole) {
            CHECK_THROWS(InputError, "export", detail::decode_exported(bytes));
        }
    }
    CHECK_THROWS(InputError, "no-such.run: the file cannot be read", load_exported("no-such.run"));
    CHECK_THROWS(InputError, "cannot be read", load_exported("."));
}

TEST(damage_behind_a_fitting_checksum_is_refused_or_runs) {
    const std::string whole = bytes_of(every_feature());
    std::mt19937 random(2);
    int refused = 0;
    int ran = 0;
    for (int trial = 0; trial < 3000; ++trial) {
        try {
            const Exported run = detail::decode_exported(resealed(with_damage(whole, random)));
            Stepper stepper(run.system);
            step(stepper, {run.system, run.inputs}, 0);
            ++ran;
        } catch (const Error&) {
            ++refused;
        }
    }
    CHECK(refused > 1000 && ran > 100);
}

TEST(an_export_of_a_later_release_is_refused) {
    std::string bytes = bytes_of(every_feature());
    bytes[detail::exported_signature.size()] = static_cast<char>(detail::exported_version + 1);
    CHECK_THROWS(InputError, "upgrade smart-invest", detail::decode_exported(resealed(bytes)));
}

TEST(named_series_must_be_just_those_that_the_system_uses) {
    Exported run = every_feature();
    const auto profile = run.series.at("tech.coal.profile").actual();
    CHECK(run.inputs.variable[2].actual()[3] ==
          profile[3] * run.series.at("tech.coal.in_service").actual()[3]);
    CHECK(run.inputs.load_mw.peak() == 0);
    run.series.emplace("zone.east.load", run.inputs.load_mw);
    CHECK_THROWS(InputError, "no use for the series 'zone.east.load'",
                 inputs_of(run.system, run.series));
    run.series.erase("tech.dam.inflow");
    CHECK_THROWS(InputError, "'tech.dam.inflow' is missing", inputs_of(run.system, run.series));
}
