#include "daemon/log.h"

#include <boost/core/null_deleter.hpp>
#include <boost/log/attributes/value_extraction.hpp>
#include <boost/log/core.hpp>
#include <boost/log/sinks/sync_frontend.hpp>
#include <boost/log/sinks/text_ostream_backend.hpp>
#include <boost/log/sources/record_ostream.hpp>
#include <boost/log/sources/severity_logger.hpp>
#include <ctime>
#include <iomanip>
#include <iostream>

#include "proto/text.h"

namespace handspan::daemon {
namespace {

namespace logging = boost::log;

LogLevel level_of(const logging::attribute_value_set& values) {
    return logging::extract_or_default<LogLevel>("Severity", values, LogLevel::info);
}

void format_line(const logging::record_view& record, logging::formatting_ostream& line) {
    constexpr std::array names = {"debug", "info", "warning", "error"};
    const std::time_t now = std::time(nullptr);
    std::tm local{};
    line.stream() << std::put_time(::localtime_r(&now, &local), "%F %T ");
    line << names.at(static_cast<std::size_t>(level_of(record.attribute_values()))) << ": "
         << logging::extract<std::string>("Message", record);
}

}  // namespace

void start_logging(LogLevel least) {
    const auto sink =
        boost::make_shared<logging::sinks::synchronous_sink<logging::sinks::text_ostream_backend>>();
    sink->locked_backend()->add_stream({&std::clog, boost::null_deleter()});
    sink->locked_backend()->auto_flush(true);
    sink->set_formatter(&format_line);
    sink->set_filter(
        [least](const logging::attribute_value_set& values) { return level_of(values) >= least; });
    logging::core::get()->add_sink(sink);
}

void log(LogLevel level, std::string_view message) {
    static logging::sources::severity_logger_mt<LogLevel> logger;
    BOOST_LOG_SEV(logger, level) << proto::printable(message);
}

}  // namespace handspan::daemon
