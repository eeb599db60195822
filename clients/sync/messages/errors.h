#pragma once

#include <stdexcept>

// Each message gives the cause and the remedy.
namespace handspan::sync {

/// The database is not the one that this kiosk or this key belongs to, or it has been changed by someone
/// without the key.
class Refused : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The database cannot be reached, or the role lacks a right.
class Unavailable : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace handspan::sync
