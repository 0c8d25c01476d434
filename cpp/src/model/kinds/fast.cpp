// Plant that needs no notice (the paper's equations 6, 7, 10, 11 and 17).
#include "model/kinds.hpp"
#include "model/kinds/plant.hpp"

namespace smart_invest::detail {

void check(const Fast& kind, const Technology& technology, const Operation& /*operation*/) {
    check_plant(kind.units, kind.bands, {kind.ramp_up, kind.ramp_down}, key_of(technology));
    require_key(kind.min_output, key_of(technology), "min_output");
}

Traits traits(const Fast& kind) {
    return {.units = kind.units,
            .bands = kind.bands,
            .series = series_of(kind.follows),
            .delivered_per_source_mwh = 1,
            .holds_reserve = true};
}

std::unique_ptr<Component> declare(const Fast& kind, const System& system, std::size_t technology,
                                   Formulation& formulation) {
    auto plant = std::make_unique<Plant>(system, technology, formulation, kind.min_output);
    if (const Ramps ramps{kind.ramp_up, kind.ramp_down}; ramps.bind()) {
        plant->add_ramp(ramps, formulation);
    }
    return plant;
}

}  // namespace smart_invest::detail
