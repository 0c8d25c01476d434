#pragma once

#include <functional>
#include <map>
#include <string>

#include "smart_invest/series.hpp"
#include "smart_invest/system.hpp"

namespace smart_invest {

/// A system's series, each under the key that uses it in a scenario:
///
///     load                  of a system without zones
///     zone.NAME.load        a zone that has none may be left out
///     tech.NAME.series      and likewise profile, price and inflow
///     tech.NAME.in_service  the share that is not on forced outage
///
/// Plant that follows a profile needs its `profile`, its `in_service` or both, which multiply.
using NamedSeries = std::map<std::string, Series, std::less<>>;

/// The series in the order that a run takes them. Throws InputError for a key that is missing, or
/// that the system does not use.
[[nodiscard]] Inputs inputs_of(const System& system, const NamedSeries& series);

}  // namespace smart_invest
