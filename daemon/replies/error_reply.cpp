#include "daemon/replies/error_reply.h"

#include <fmt/format.h>

#include <exception>
#include <string_view>
#include <utility>

#include "base/file.h"
#include "daemon/capture/enrolment_session.h"
#include "daemon/store/files/store_error.h"
#include "daemon/system/log.h"
#include "imaging/calibration/lens/board.h"
#include "matching/record_templates.h"
#include "proto/backup/backup_format.h"

namespace handspan::daemon {
namespace {

proto::varlink::Reply error_reply(std::string_view name, std::string_view message,
                                  json::object parameters = {}) {
    return proto::varlink::reader_error(name, message, std::move(parameters)).reply();
}

}  // namespace

proto::varlink::Reply reply_for(const drivers::CameraError& error) {
    return error_reply("CameraUnavailable", error.what(), {{"state", name_of(error.state())}});
}

proto::varlink::Reply reply_for_exception() {
    try {
        throw;
    } catch (const proto::varlink::Error& error) {
        return error.reply();
    } catch (const drivers::CameraError& error) {
        return reply_for(error);
    } catch (const PlacementsDiffer& error) {
        return error_reply("PlacementsDiffer", error.what());
    } catch (const matching::UnusableRecord& error) {
        return error_reply("BadRecord", fmt::format("Nothing was saved: {}", error.what()));
    } catch (const proto::BadBackup& error) {
        return error_reply("BadBackup", fmt::format("Nothing was restored. {}", error.what()));
    } catch (const imaging::CalibrationError& error) {
        return error_reply("CalibrationFailed", error.what());
    } catch (const FileError& error) {
        return error_reply("StoreFailed", error.what());
    } catch (const StoreError& error) {
        log(LogLevel::error, error.what());
        return error_reply("StoreFailed", error.what());
    } catch (const std::exception& error) {
        log(LogLevel::error, error.what());
        return error_reply(
            "Failed",
            fmt::format("The service failed: {}. Try again, and report it if it stays.", error.what()));
    }
}

}  // namespace handspan::daemon
