#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "model/formulation.hpp"
#include "smart_invest/system.hpp"

// Operating reserves. In every hour, what the providers hold + the shortfall ≥ the requirement.
// Each kind of provider says what limits it, in Component::add_headroom.
namespace smart_invest::detail {

/// Throws InputError for the first fault that it finds.
void validate(std::span<const Reserve> reserves, std::span<const Technology> technologies,
              std::span<const std::string> zones);

/// Adds their rows and flows, once every technology has declared its own.
void declare_reserves(const System& system, Formulation& formulation);

/// From the forecasts as they were given: theta and trust do not change it.
double required_mw(const Requirement& requirement, const Outlook& outlook, std::size_t lead);

}  // namespace smart_invest::detail
