#pragma once

#include <span>
#include <string>

#include "checks.hpp"
#include "smart_invest/series.hpp"
#include "smart_invest/stepper.hpp"
#include "smart_invest/system.hpp"

// Each throws InputError for the first fault that it finds.
namespace smart_invest::detail {

/// How far, as a share of capacity, rounding may have taken a stored state past its limits.
inline constexpr double state_slack = 1e-7;

/// For a kind that generates nothing.
void refuse_incentive(const Technology& technology);

void validate(const Size& size, const std::string& place);
void validate(std::span<const Technology> technologies, const Operation& operation,
              const Economics& economics);
void validate(std::span<const Technology> technologies, std::span<const std::string> zones);
void validate_links(std::span<const Technology> technologies,
                    std::span<const std::string> non_electric_zones);
void validate(const System& system, const Inputs& inputs);
/// Only the lengths and ranges: each Component checks the rest.
void validate(const System& system, const State& state);

}  // namespace smart_invest::detail
