#pragma once

#include <stdexcept>

namespace smart_invest {

/// Base of every exception that the library throws on purpose.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A value cannot be used. The message names it and says what is allowed.
class InputError : public Error {
public:
    using Error::Error;
};

/// An hour's LP could not be solved. The message names the hour.
class SolveError : public Error {
public:
    using Error::Error;
};

/// The run was ended by its stop flag.
class Stopped : public Error {
public:
    using Error::Error;
};

}  // namespace smart_invest
