#include "harness.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

System with_reserves(std::vector<Reserve> reserves) {
    return System({{"base", Fast{.units = {{1, 20}}}, {100}},
                   {"peaker", Fast{.units = {{1, 90}}}, {100}},
                   {"wind", Variable{}, {50}},
                   {"coal", Slow{.units = {{1, 20}}}, {0}}},
                  {}, {}, {}, std::move(reserves));
}

}  // namespace

TEST(a_reserve_holds_cheap_plant_back_and_pays_it_what_it_forgoes) {
    const System system =
        with_reserves({{.name = "spin", .providers = {"base"}, .mw = 10, .variable_share = 0.5}});
    const Inputs inputs{Series::perfect({120, 60}), {Series::perfect({0.4, 0.4})}};
    const std::vector<Direction> directions{system.direction("wind")};
    for (const Solver solver : {Solver::automatic, Solver::sparse, Solver::highs}) {
        const auto [result, derivatives] =
            gradient(system, inputs, directions, {.solver = solver, .hourly = true});
        const Hourly hourly = result.hourly.value_or(Hourly{});
        CHECK_NEAR(result.totals.total_cost_usd, 80 * 20 + 20 * 90 + 40 * 20, 1e-6);
        CHECK_NEAR(result.totals.reserves.at(0).required_mwh, 40, 1e-9);
        CHECK_NEAR(hourly.reserve_price_usd_per_mwh.at(0), 70, 1e-6);
        CHECK_NEAR(hourly.reserve_price_usd_per_mwh.at(1), 0, 1e-6);
        CHECK_NEAR(hourly.reserve_revenue_usd.at(0), 20 * 70, 1e-6);
        CHECK_NEAR(derivatives.at(0).total_cost_usd, 0.2 * 70 - 0.4 * (90 + 20), 1e-3);
    }
}

TEST(a_bad_reserve_is_refused_by_its_key) {
    const auto with_providers = [](std::vector<std::string> names) {
        return with_reserves({{"spin", std::move(names)}});
    };
    CHECK_THROWS(InputError, "reserve.spin.providers is empty", with_providers({}));
    CHECK_THROWS(InputError, "'bass', which the system does not", with_providers({"bass"}));
    CHECK_THROWS(InputError, "names 'base' twice", with_providers({"base", "base"}));
    CHECK_THROWS(InputError, "'wind', which cannot hold", with_providers({"wind"}));
    CHECK_THROWS(InputError, "'coal', which cannot hold", with_providers({"coal"}));
    CHECK_THROWS(InputError, "reserve.spin.mw is -1", with_reserves({{"spin", {"base"}, -1}}));
    CHECK_THROWS(InputError, "reserve.spin.zones names the zone 'north'",
                 with_reserves({{.name = "spin", .providers = {"base"}, .zones = {"north"}}}));
    CHECK_THROWS(InputError, "used twice", with_reserves({{"a", {"base"}}, {"a", {"base"}}}));
}
