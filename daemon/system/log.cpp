#include "daemon/system/log.h"

#include <fmt/format.h>
#include <sys/stat.h>
#include <syslog.h>
#include <systemd/sd-journal.h>

#include <algorithm>
#include <array>
#include <boost/core/null_deleter.hpp>
#include <boost/log/attributes/value_extraction.hpp>
#include <boost/log/core.hpp>
#include <boost/log/sinks/sync_frontend.hpp>
#include <boost/log/sinks/text_ostream_backend.hpp>
#include <boost/log/sources/record_ostream.hpp>
#include <boost/log/sources/severity_logger.hpp>
#include <boost/log/utility/manipulators/add_value.hpp>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <mutex>

#include "base/text.h"
#include "daemon/system/rate_limiter.h"

namespace handspan::daemon {
namespace {

namespace logging = boost::log;

constexpr std::size_t max_log_message_size = 2048;

struct Level {
    const char* name;
    int priority;
    /// Each level has its own limiter, so that a flood of calls cannot hide an error.
    RateLimiter limiter;
};

struct Levels {
    std::mutex mutex;
    LogLevel least = LogLevel::info;
    std::array<Level, 4> all = {{{"debug", LOG_DEBUG, RateLimiter(1000)},
                                 {"info", LOG_INFO, RateLimiter(100)},
                                 {"warning", LOG_WARNING, RateLimiter(100)},
                                 {"error", LOG_ERR, RateLimiter(100)}}};

    Level& operator[](LogLevel level) { return all.at(static_cast<std::size_t>(level)); }
};

Levels& levels() {
    static Levels the_levels;
    return the_levels;
}

const Level& level_of(const logging::record_view& record) {
    return levels()[logging::extract_or_default<LogLevel>("Severity", record, LogLevel::info)];
}

void format_line(const logging::record_view& record, logging::formatting_ostream& line) {
    const std::time_t now = std::time(nullptr);
    std::tm local{};
    line.stream() << std::put_time(::localtime_r(&now, &local), "%F %T ");
    line << level_of(record).name << ": " << logging::extract<std::string>("Message", record);
}

class JournalBackend : public logging::sinks::basic_sink_backend<logging::sinks::synchronized_feeding> {
public:
    static void consume(const logging::record_view& record) {
        LogFields fields = logging::extract_or_throw<LogFields>("Fields", record);
        fields.push_back(
            fmt::format("MESSAGE={}", logging::extract_or_throw<std::string>("Message", record)));
        fields.push_back(fmt::format("PRIORITY={}", level_of(record).priority));
        std::vector<iovec> parts(fields.size());
        std::ranges::transform(fields, parts.begin(),
                               [](std::string& field) { return iovec{field.data(), field.size()}; });
        // The brackets avoid a macro that would name this line as every message's source.
        (sd_journal_sendv)(parts.data(), static_cast<int>(parts.size()));
    }
};

void write_entry(LogLevel level, std::string_view message, const LogFields& fields) {
    static logging::sources::severity_logger<LogLevel> logger;
    BOOST_LOG_SEV(logger, level) << logging::add_value("Fields", fields)
                                 << printable(message.substr(0, max_log_message_size));
}

}  // namespace

/// JOURNAL_STREAM alone proves nothing, because a shell that a service started inherits it. So its device and
/// inode are compared with those of standard error.
bool logs_to_journal() {
    const char* stream = ::secure_getenv("JOURNAL_STREAM");
    struct stat status{};
    return stream != nullptr && ::fstat(STDERR_FILENO, &status) == 0 &&
           stream == fmt::format("{}:{}", status.st_dev, status.st_ino);
}

void start_logging() {
    using logging::sinks::synchronous_sink;
    logging::core::get()->remove_all_sinks();
    if (logs_to_journal()) {
        logging::core::get()->add_sink(boost::make_shared<synchronous_sink<JournalBackend>>());
        return;
    }
    const auto sink = boost::make_shared<synchronous_sink<logging::sinks::text_ostream_backend>>();
    sink->locked_backend()->add_stream({&std::clog, boost::null_deleter()});
    sink->locked_backend()->auto_flush(true);
    sink->set_formatter(&format_line);
    logging::core::get()->add_sink(sink);
}

void set_log_level(LogLevel least) {
    const std::scoped_lock lock(levels().mutex);
    levels().least = least;
}

void log(LogLevel level, std::string_view message, const LogFields& fields) {
    const std::scoped_lock lock(levels().mutex);
    RateLimiter& limiter = levels()[level].limiter;
    if (level < levels().least || !limiter.admits(RateLimiter::Clock::now())) {
        return;
    }
    if (const std::int64_t dropped = limiter.take_dropped(); dropped > 0) {
        write_entry(level, fmt::format("left out {} messages that came too fast", dropped), {});
    }
    write_entry(level, message, fields);
}

}  // namespace handspan::daemon
