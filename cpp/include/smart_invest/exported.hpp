#pragma once

#include <string>

#include "smart_invest/named_series.hpp"
#include "smart_invest/simulation.hpp"

namespace smart_invest {

/// One weather year and sample of a scenario, as `smart-invest export` wrote it.
///
/// `simulate(system, inputs, options)` gives the totals that Python gives.
struct Exported {
    System system;
    NamedSeries series;  ///< With their forecasts, and the outages that were drawn.
    Inputs inputs;       ///< `inputs_of(system, series)`.
    Options options;     ///< The defaults, but for the scenario's split.
    /// Where it came from, and which of its data is synthetic.
    std::string description;
};

/// Throws InputError, naming the file, if that is missing, damaged or of a later release.
[[nodiscard]] Exported load_exported(const std::string& path);

}  // namespace smart_invest
