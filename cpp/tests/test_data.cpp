// Stacks, costs, series and the calendar, against figures worked out by hand.
#include <array>
#include <limits>

#include "calendar.hpp"
#include "harness.hpp"
#include "systems.hpp"

using namespace systems;

namespace {

constexpr double nan_value = std::numeric_limits<double>::quiet_NaN();

System three_units(std::size_t bands) {
    const Fast fleet{.units = {{50, 30, {.co2 = 0}}, {20, 10, {.co2 = 1}}, {30, 15, {.co2 = 0.5}}},
                     .bands = bands};
    return System({{.name = "fleet", .kind = fleet, .size = {100}, .incentive_usd_per_mwh = 2}}, {},
                  {.tax_usd_per_t = {.co2 = 10}});
}

}  // namespace

TEST(units_of_equal_price_after_taxes_are_one_band) {
    const System system = three_units(0);
    const auto bands = system.stack(0).bands();
    CHECK(bands.size() == 2);
    CHECK_NEAR(bands[0].share, 0.5, 1e-15);
    CHECK_NEAR(bands[0].usd_per_mwh, 18, 1e-12);
    CHECK_NEAR(bands[0].t_per_mwh.co2, 0.7, 1e-15);
    CHECK_NEAR(system.stack(0).use(0.75).usd, 0.5 * 18 + 0.25 * 28, 1e-12);
}

TEST(slices_have_equal_widths_and_mean_prices) {
    const System system = three_units(3);
    const auto bands = system.stack(0).bands();
    CHECK(bands.size() == 3);
    CHECK_NEAR(bands[1].share, 1.0 / 3, 1e-15);
    CHECK_NEAR(bands[1].usd_per_mwh, 23, 1e-12);
    CHECK_NEAR(bands[1].t_per_mwh.co2, 0.35, 1e-15);
}

TEST(yearly_cost_is_an_annuity_on_new_capacity) {
    const Size size{
        .capacity = 30, .existing = 10, .capital_cost = 210, .fixed_cost = 4, .life_years = 2};
    const std::vector<Technology> wind{{"wind", Variable{}, size}};
    CHECK_NEAR(System(wind, {}, {.interest_rate = 0.1}).yearly_cost_usd(0), 20 * (121 + 4), 1e-9);
    CHECK_NEAR(System(wind, {}, {.interest_rate = 0}).yearly_cost_usd(0), 20 * (105 + 4), 1e-9);
    CHECK(System(wind).at(std::array{5.0, 1.0}).yearly_cost_usd(0) == 0);
}

TEST(a_store_may_have_its_own_power) {
    const Storage store{.power = Size{.capacity = 7, .fixed_cost = 3}};
    const System system({{"store", store, {.capacity = 100, .fixed_cost = 1}}});
    CHECK(std::ranges::equal(system.point(), std::array{100.0, 7.0, 1.0}));
    CHECK(system.entries()[1].name == "store.power" && system.entries()[1].is_size);
    CHECK(system.entries()[2].name == "theta" && !system.entries()[2].is_size);
    CHECK(system.store_power_mw(0) == 7);
    CHECK(system.yearly_cost_usd(0) == 121);
}

TEST(whole_calendar_years_count_as_whole) {
    CHECK(years(8760) == 1 && years(8784) == 1 && years(17544) == 2 && years(87672) == 10);
    CHECK(years(168) == 168.0 / 8760 && years(24) == 24.0 / 8760 && years(8808) == 8808.0 / 8760);
    CHECK(detail::months(8784).size() == 12 && detail::months(8784).back().end == 8784);
    CHECK(detail::months(800).size() == 2 && detail::months(800)[1].begin == 744);
}

TEST(persistence_repeats_the_latest_day_and_wraps) {
    std::vector<double> hours(100);
    for (std::size_t i = 0; i < hours.size(); ++i) {
        hours[i] = static_cast<double>(i);
    }
    std::array<double, 36> window{};
    Series::persistence(hours).window(5, window);
    CHECK(window[0] == 5 && window[1] == 82 && window[24] == 5 && window[25] == 82);
    Series::perfect({1, 2, 3}).window(-1, window);
    CHECK(window[0] == 3 && window[1] == 1 && window[35] == 2);
}

TEST(a_table_gives_its_row_but_the_actual_at_lead_0) {
    std::array<double, 2> window{};
    Series::table({1, 2}, {nan_value, 10, 11, nan_value, 20, 21}, 3).window(1, window);
    CHECK(window[0] == 2 && window[1] == 20);
}

TEST(bad_descriptions_are_refused_by_name) {
    const auto one = [](const auto& kind, double capacity = 1) {
        return System({{"x", kind, {capacity}}});
    };
    CHECK_THROWS(InputError, "tech.x.capacity is nan", one(Variable{}, nan_value));
    CHECK_THROWS(InputError, "tech.x.capacity is -1", one(Variable{}, -1));
    CHECK_THROWS(InputError, "cost_usd_per_mwh is inf", one(Variable{HUGE_VAL}));
    CHECK_THROWS(InputError, "tech.x.charge_efficiency", one(Storage{.charge_efficiency = 1.1}));
    CHECK_THROWS(InputError, "discharge_efficiency", one(Storage{.discharge_efficiency = 0}));
    CHECK_THROWS(InputError, "notice_h is 36", one(Slow{.units = {{}}, .notice_h = 36}));
    CHECK_THROWS(InputError, "units of tech.x", one(Fast{}));
    CHECK_THROWS(InputError, "tech.x.bands", one(Fast{.units = {{}}, .bands = max_bands + 1}));
    CHECK_THROWS(InputError, "used twice", System({flat_gas(1, 1), flat_gas(1, 1)}));
    CHECK_THROWS(InputError, "horizon_h", System({}, {.horizon_h = max_horizon_h + 1}));
    CHECK_THROWS(InputError, "length of the point", one(Variable{}).at(std::array{1.0}));
    CHECK_THROWS(InputError, "theta", one(Variable{}).at(std::array{1.0, nan_value}));
}

TEST(bad_series_are_refused_by_name) {
    const System system({{"wind", Variable{}, {1}}});
    const Series load = Series::perfect({1, 1});
    CHECK_THROWS(InputError, "actual[1] is nan", Series::perfect({1, nan_value}));
    CHECK_THROWS(InputError, "number of hours", Series::perfect({}));
    CHECK_THROWS(InputError, "forecast table", Series::table({1, 2}, {1, 2, 3}, 2));
    CHECK_THROWS(InputError, "variable series", simulate(system, {load}));
    CHECK_THROWS(InputError, "hours in the series of tech.wind",
                 simulate(system, {load, {Series::perfect({1})}}));
    CHECK_THROWS(InputError, "share of capacity",
                 simulate(system, {load, {Series::perfect({9, 9})}}));
    CHECK_THROWS(InputError, "has 2 leads",
                 simulate(system, {load, {Series::table({1, 1}, {1, 1, 1, 1}, 2)}}));
}

TEST(a_technology_named_theta_does_not_hide_the_parameter) {
    const System system({{"theta", Variable{}, {10}}});
    CHECK_THROWS(InputError, "two entries named 'theta'", system.direction("theta"));
    CHECK(system.direction("tech.theta.capacity") == Direction{1, 0});
    CHECK(system.direction("operation.theta") == Direction{0, 1});
}

TEST(deeply_nested_products_need_no_deep_stack) {
    const Series one = Series::perfect({1, 1});
    Series nested = Series::persistence({0.5, 0.25});
    for (std::size_t factors = 1; factors < max_factors; ++factors) {
        nested = factors % 2 == 0 ? Series::product(nested, one) : Series::product(one, nested);
    }
    std::vector<double> window(2);
    nested.window(0, window);
    CHECK(window == std::vector{0.5, 0.25});
    CHECK_THROWS(InputError, "series in a product", Series::product(nested, one));
}
