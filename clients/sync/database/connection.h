#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"

struct pg_conn;
struct pg_result;

namespace handspan::sync {

/// A query's rows. A null reads as 0 or as empty.
class Rows {
public:
    explicit Rows(pg_result* result);

    [[nodiscard]] int size() const;
    /// Reads a bigint or a boolean.
    [[nodiscard]] std::int64_t integer(int row, int column) const;
    /// Valid for as long as the rows are.
    [[nodiscard]] ByteSpan span(int row, int column) const;
    [[nodiscard]] Bytes bytes(int row, int column) const;
    [[nodiscard]] std::string text(int row, int column) const;

private:
    friend class Connection;
    std::unique_ptr<pg_result, void (*)(pg_result*)> result_;
};

/// A query's parameter, in PostgreSQL's binary format.
struct Parameter {
    // NOLINTBEGIN(*-explicit-*): a query lists plain values.
    Parameter(std::int64_t number);
    Parameter(const std::string& text);
    Parameter(Bytes bytes);
    Parameter(const std::vector<std::int64_t>& numbers);
    Parameter(const std::vector<Bytes>& list);
    // NOLINTEND(*-explicit-*)

    unsigned type;
    Bytes value;
};

/// A connection to the fleet's database. Every function throws Unavailable.
class Connection {
public:
    /// No statement takes longer than `timeout`. Throws std::invalid_argument for a malformed `conninfo`.
    Connection(const std::string& conninfo, std::chrono::seconds timeout);

    Rows query(const std::string& sql, const std::vector<Parameter>& parameters = {});
    /// Runs several statements, which take no parameters.
    void script(const std::string& sql);

    // After an exception within a transaction, drop the connection or roll back.
    /// All queries until commit() see the database as it was at one moment.
    void begin_snapshot();
    /// Waits until no other writer's transaction is open.
    void begin_write();
    void commit() { script("COMMIT"); }

    [[nodiscard]] std::string quoted_name(const std::string& name) const;
    /// An SQL literal of the password's SCRAM verifier, so that the password stays out of the server's log.
    [[nodiscard]] std::string quoted_verifier(const std::string& role, const std::string& password) const;

    /// For poll(). It is readable when a notification is arriving.
    [[nodiscard]] int descriptor() const;
    /// Whether any notification has come since the last call.
    bool take_notifications();

private:
    Rows finish();
    void wait_for(short events, std::chrono::steady_clock::time_point deadline);
    [[noreturn]] void fail_lost() const;

    std::unique_ptr<pg_conn, void (*)(pg_conn*)> handle_;
    std::chrono::seconds timeout_;
};

}  // namespace handspan::sync
