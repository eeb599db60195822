#include "clients/sync/database/connection.h"

#include <fmt/format.h>
#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "clients/sync/database/connection_defaults.h"
#include "clients/sync/messages/errors.h"

namespace handspan::sync {
namespace {

// The types' numbers in PostgreSQL's catalogue.
constexpr unsigned bytea_type = 17;
constexpr unsigned bigint_type = 20;
constexpr unsigned text_type = 25;
constexpr unsigned bytea_array_type = 1001;
constexpr unsigned bigint_array_type = 1016;

/// The server ends a statement first. This much later, the server itself counts as gone.
constexpr std::chrono::seconds answer_margin{5};

Bytes bigint_bytes(std::int64_t number) {
    Bytes bytes;
    append_big_endian(bytes, number, sizeof number);
    return bytes;
}

Bytes array_bytes(const std::vector<Bytes>& elements, std::size_t element_type) {
    Bytes bytes;
    // One dimension, no nulls, the type, the length and the first index.
    for (const std::size_t field :
         {std::size_t{1}, std::size_t{0}, element_type, elements.size(), std::size_t{1}}) {
        append_big_endian(bytes, field, 4);
    }
    for (const Bytes& element : elements) {
        append_big_endian(bytes, element.size(), 4);
        append(bytes, element);
    }
    return bytes;
}

/// libpq's messages have several lines.
std::string one_line(const char* message) {
    std::istringstream words(message != nullptr ? message : "");
    std::string line;
    for (std::string word; words >> word;) {
        line += (line.empty() ? "" : " ") + word;
    }
    return line;
}

[[noreturn]] void fail_statement(const PGresult* result) {
    const std::string state = one_line(PQresultErrorField(result, PG_DIAG_SQLSTATE));
    const char* primary = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    const std::string message = one_line(primary != nullptr ? primary : PQresultErrorMessage(result));
    if (state == "42501") {
        throw Unavailable(fmt::format(
            "The database refuses this role ({}). A kiosk's role needs `handspan-sync grant`, and the other "
            "commands need the database's owner.",
            message));
    }
    throw Unavailable(
        fmt::format("The database failed ({}). Check the server's log and the network.", message));
}

}  // namespace

Rows::Rows(pg_result* result) : result_(result, PQclear) {}

int Rows::size() const {
    return PQntuples(result_.get());
}

ByteSpan Rows::span(int row, int column) const {
    return bytes_of({PQgetvalue(result_.get(), row, column),
                     static_cast<std::size_t>(PQgetlength(result_.get(), row, column))});
}

std::int64_t Rows::integer(int row, int column) const {
    return static_cast<std::int64_t>(big_endian(span(row, column)));
}

Bytes Rows::bytes(int row, int column) const {
    const ByteSpan value = span(row, column);
    return {value.begin(), value.end()};
}

std::string Rows::text(int row, int column) const {
    return std::string(as_text(span(row, column)));
}

Parameter::Parameter(std::int64_t number) : type(bigint_type), value(bigint_bytes(number)) {}
Parameter::Parameter(const std::string& text) : type(text_type), value(text.begin(), text.end()) {}
Parameter::Parameter(Bytes bytes) : type(bytea_type), value(std::move(bytes)) {}
Parameter::Parameter(const std::vector<Bytes>& list)
    : type(bytea_array_type), value(array_bytes(list, bytea_type)) {}

Parameter::Parameter(const std::vector<std::int64_t>& numbers) : type(bigint_array_type) {
    std::vector<Bytes> elements(numbers.size());
    std::ranges::transform(numbers, elements.begin(), bigint_bytes);
    value = array_bytes(elements, bigint_type);
}

Connection::Connection(const std::string& conninfo, std::chrono::seconds timeout)
    : handle_(nullptr, PQfinish), timeout_(timeout) {
    std::vector<const char*> keys = {"fallback_application_name", "dbname", "client_encoding"};
    std::vector<const char*> values = {"handspan-sync", conninfo.c_str(), "UTF8"};
    for (const auto& [key, value] : apply_connection_defaults(conninfo)) {
        keys.push_back(key);
        values.push_back(value);
    }
    keys.push_back(nullptr);
    values.push_back(nullptr);
    handle_.reset(PQconnectdbParams(keys.data(), values.data(), 1));
    if (PQstatus(handle_.get()) != CONNECTION_OK || PQsetnonblocking(handle_.get(), 1) != 0) {
        throw Unavailable(
            fmt::format("Cannot connect to the database ({}). Check --database, the server and, for a remote "
                        "host, its certificate.",
                        one_line(PQerrorMessage(handle_.get()))));
    }
    PQsetNoticeProcessor(handle_.get(), [](void*, const char*) {}, nullptr);
    // The server must end a writer that hangs, because it holds up all others.
    script(
        fmt::format("SET search_path = pg_catalog, pg_temp; SET jit = off; SET statement_timeout = '{0}s'; "
                    "SET idle_in_transaction_session_timeout = '{0}s'; SET tcp_user_timeout = '20s'; "
                    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10",
                    timeout.count()));
}

Rows Connection::query(const std::string& sql, const std::vector<Parameter>& parameters) {
    std::vector<Oid> types;
    std::vector<const char*> values;
    std::vector<int> sizes;
    for (const Parameter& parameter : parameters) {
        types.push_back(parameter.type);
        values.push_back(parameter.value.empty()
                             ? ""
                             : as_text(parameter.value).data());  // NOLINT(*-stringview-data-usage)
        sizes.push_back(static_cast<int>(parameter.value.size()));
    }
    const std::vector<int> binary(parameters.size(), 1);
    if (PQsendQueryParams(handle_.get(), sql.c_str(), static_cast<int>(parameters.size()), types.data(),
                          values.data(), sizes.data(), binary.data(), 1) == 0) {
        fail_lost();
    }
    return finish();
}

void Connection::script(const std::string& sql) {
    if (PQsendQuery(handle_.get(), sql.c_str()) == 0) {
        fail_lost();
    }
    finish();
}

void Connection::begin_snapshot() {
    script("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
}

void Connection::begin_write() {
    // Each statement after the lock must see what the writer before has committed.
    script("BEGIN ISOLATION LEVEL READ COMMITTED; LOCK handspan.write_lock IN EXCLUSIVE MODE");
}

/// Sends what is queued, and returns the last statement's rows.
Rows Connection::finish() {
    const auto deadline = std::chrono::steady_clock::now() + timeout_ + answer_margin;
    for (int unsent = 0; (unsent = PQflush(handle_.get())) != 0;) {
        if (unsent < 0) {
            fail_lost();
        }
        wait_for(POLLIN | POLLOUT, deadline);
    }
    Rows last(nullptr);
    for (;;) {
        while (PQisBusy(handle_.get()) != 0) {
            wait_for(POLLIN, deadline);
        }
        Rows next(PQgetResult(handle_.get()));
        if (!next.result_) {
            break;
        }
        if (!last.result_ || PQresultStatus(last.result_.get()) != PGRES_FATAL_ERROR) {
            last = std::move(next);
        }
    }
    if (PQresultStatus(last.result_.get()) == PGRES_FATAL_ERROR) {
        fail_statement(last.result_.get());
    }
    return last;
}

void Connection::wait_for(short events, std::chrono::steady_clock::time_point deadline) {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    pollfd socket = {descriptor(), events, 0};
    if (left.count() <= 0 || ::poll(&socket, 1, static_cast<int>(left.count())) == 0) {
        throw Unavailable(fmt::format(
            "The database has not answered in {} s. Check the server and the network.", timeout_.count()));
    }
    if (PQconsumeInput(handle_.get()) == 0) {
        fail_lost();
    }
}

void Connection::fail_lost() const {
    throw Unavailable(
        fmt::format("The connection to the database was lost ({}). Check the server and the network.",
                    one_line(PQerrorMessage(handle_.get()))));
}

std::string Connection::quoted_name(const std::string& name) const {
    const std::unique_ptr<char, void (*)(void*)> quoted(
        PQescapeIdentifier(handle_.get(), name.data(), name.size()), PQfreemem);
    if (!quoted) {
        throw std::invalid_argument("The name is not UTF-8. Choose another.");
    }
    return quoted.get();
}

std::string Connection::quoted_verifier(const std::string& role, const std::string& password) const {
    const std::unique_ptr<char, void (*)(void*)> verifier(
        PQencryptPasswordConn(handle_.get(), password.c_str(), role.c_str(), "scram-sha-256"), PQfreemem);
    if (!verifier) {
        fail_lost();
    }
    // A verifier has no quotes or backslashes.
    return fmt::format("'{}'", verifier.get());
}

int Connection::descriptor() const {
    return PQsocket(handle_.get());
}

bool Connection::take_notifications() {
    if (PQconsumeInput(handle_.get()) == 0) {
        fail_lost();
    }
    bool any = false;
    while (PGnotify* notification = PQnotifies(handle_.get())) {
        PQfreemem(notification);
        any = true;
    }
    return any;
}

}  // namespace handspan::sync
