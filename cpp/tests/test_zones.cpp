#include "harness.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

/// A town that needs 100 MW, with costly gas of its own and a line from a cheap mine.
Case town_and_mine(double line_mw) {
    return {
        System({{.name = "gas", .kind = Fast{.units = {{200, 90}}}, .size = {200}, .zone = "town"},
                {.name = "coal", .kind = Fast{.units = {{200, 20}}}, .size = {200}, .zone = "mine"},
                {.name = "line",
                 .kind = Link{.to = "town", .efficiency = 0.8},
                 .size = {line_mw},
                 .zone = "mine"}},
               {}, {}, {"town", "mine"}),
        {Series::perfect({100, 100}), {Series::perfect({0, 0})}}};
}

}  // namespace

TEST(a_full_line_parts_the_prices_and_an_ample_one_adds_its_losses) {
    for (const Solver solver : {Solver::ring, Solver::highs}) {
        const Case full = town_and_mine(50);
        const Result parted =
            simulate(full.system, full.inputs, {.solver = solver, .hourly = true});
        CHECK_NEAR(parted.totals.total_cost_usd, 2 * (50 * 20 + 60 * 90), 1e-6);
        CHECK_NEAR(parted.hourly->zone_price_usd_per_mwh.front(), 90, 1e-6);
        CHECK_NEAR(parted.hourly->zone_price_usd_per_mwh.back(), 20, 1e-6);

        const Case ample = town_and_mine(500);
        const Result joined =
            simulate(ample.system, ample.inputs, {.solver = solver, .hourly = true});
        CHECK_NEAR(joined.hourly->zone_price_usd_per_mwh.front(), 20 / 0.8, 1e-6);
    }
}

TEST(an_unknown_zone_is_refused) {
    const System system = town_and_mine(50).system;
    CHECK(system.zone_named("mine") == 1);
    CHECK_THROWS(InputError, "no zone named 'mime'", system.zone_named("mime"));
    CHECK_THROWS(InputError, "no zone named 'town'", System({flat_gas(1, 1)}).zone_named("town"));
}
