#pragma once

#include <span>

#include "smart_invest/series.hpp"
#include "smart_invest/stepper.hpp"
#include "smart_invest/system.hpp"

// Each throws InputError for the first fault that it finds.
namespace smart_invest::detail {

void validate(std::span<const Technology> technologies, const Operation& operation,
              const Economics& economics);
void validate(const System& system, const Inputs& inputs);
void validate(const System& system, const State& state);

}  // namespace smart_invest::detail
