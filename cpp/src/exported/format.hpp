#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "smart_invest/exported.hpp"

// An exported file is its signature, its format version, the contents, and a checksum of all that.
namespace smart_invest::detail {

inline constexpr std::string_view exported_signature = "SMART-Invest run";
inline constexpr std::uint64_t exported_version = 2;

/// The system is written as it was first given, and then its present point.
std::string encode_exported(const System& system, const NamedSeries& series, Split split,
                            const std::string& description);

Exported decode_exported(std::string_view bytes);

}  // namespace smart_invest::detail
