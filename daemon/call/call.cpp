#include "daemon/call/call.h"

#include "base/file.h"
#include "daemon/store/files/database.h"
#include "daemon/system/log.h"
#include "imaging/calibration/lens/board.h"
#include "matching/record_templates.h"

namespace handspan::daemon {

varlink::Reply reply_for(const drivers::CameraError& error) {
    return varlink::reader_error("CameraUnavailable", error.what(), {{"state", name_of(error.state())}})
        .reply();
}

varlink::Reply reply_for_exception() {
    try {
        throw;
    } catch (const varlink::Error& error) {
        return error.reply();
    } catch (const drivers::CameraError& error) {
        return reply_for(error);
    } catch (const matching::UnusableRecord& error) {
        return varlink::reader_error("BadRecord", std::string("Nothing was saved: ") + error.what()).reply();
    } catch (const imaging::CalibrationError& error) {
        return varlink::reader_error("CalibrationFailed", error.what()).reply();
    } catch (const FileError& error) {
        return varlink::reader_error("StoreFailed", error.what()).reply();
    } catch (const StoreError& error) {
        log(LogLevel::error, error.what());
        return varlink::reader_error("StoreFailed", error.what()).reply();
    } catch (const std::exception& error) {
        log(LogLevel::error, error.what());
        return varlink::reader_error("Failed", std::string("The service failed: ") + error.what() +
                                                   ". Try again, and report it if it stays.")
            .reply();
    }
}

}  // namespace handspan::daemon
