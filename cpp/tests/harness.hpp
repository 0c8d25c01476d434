#pragma once

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>

#include "checks.hpp"

// A few lines in place of a framework, so that the tests need nothing but a compiler.
namespace harness {

bool enrol(const char* name, void (*test)());

/// Calls of operator new so far, on this thread.
std::size_t allocations();

inline void check(bool holds, const std::string& what, const char* file, int line) {
    if (!holds) {
        throw std::logic_error(smart_invest::detail::text(file, ":", line, ": ", what));
    }
}

inline void check_near(double a, double b, double tolerance, const char* file, int line) {
    if (!(std::abs(a - b) <= tolerance)) {
        check(false, smart_invest::detail::text(a, " is not within ", tolerance, " of ", b), file,
              line);
    }
}

template <typename Error, typename Call>
std::string message_of(Call call) {
    try {
        call();
    } catch (const Error& error) {
        return error.what();
    }
    return "nothing was thrown";
}

}  // namespace harness

#define TEST(name)                                                   \
    static void name();                                              \
    static const bool name##_enrolled = harness::enrol(#name, name); \
    static void name()

#define CHECK(...) harness::check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

#define CHECK_NEAR(a, b, tolerance) harness::check_near(a, b, tolerance, __FILE__, __LINE__)

/// The expression must throw Error, with `words` in its message.
#define CHECK_THROWS(Error, words, ...)                                                        \
    do {                                                                                       \
        const auto said = harness::message_of<Error>([&] { static_cast<void>(__VA_ARGS__); }); \
        harness::check(said.find(words) != std::string::npos, said, __FILE__, __LINE__);       \
    } while (false)
