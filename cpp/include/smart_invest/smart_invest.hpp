#pragma once

// The whole library.
#include "smart_invest/errors.hpp"
#include "smart_invest/exported.hpp"
#include "smart_invest/limits.hpp"
#include "smart_invest/named_series.hpp"
#include "smart_invest/result.hpp"
#include "smart_invest/series.hpp"
#include "smart_invest/simulation.hpp"
#include "smart_invest/stack.hpp"
#include "smart_invest/stepper.hpp"
#include "smart_invest/system.hpp"
#include "smart_invest/technology.hpp"
