#pragma once

#include <filesystem>
#include <string>

#include "clients/sync/messages/outcome.h"

namespace handspan::sync {

struct SyncOptions {
    std::filesystem::path socket;
    std::string database;
    std::filesystem::path key;
    std::string name;
};

/// Returns when the store and the database are equal. It throws at the first problem.
Outcome synchronise_once(const SyncOptions& options);

/// Logs each new problem, and tries again. It throws only for a mistake in the options.
[[noreturn]] void synchronise(const SyncOptions& options);

Outcome leave_fleet(const SyncOptions& options);

/// The cause and the remedy for the exception that is being handled.
std::string current_problem();

}  // namespace handspan::sync
