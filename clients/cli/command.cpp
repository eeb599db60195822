#include "clients/cli/command.h"

#include "clients/cli/service_call.h"
#include "imaging/calibration/lens/board.h"

namespace handspan::cli {
namespace {

Outcome failure(Verdict verdict, std::string_view name, const std::string& message) {
    return {.verdict = verdict, .report = {{"error", name}, {"message", message}}, .complaint = message};
}

}  // namespace

Outcome outcome_of_exception() {
    try {
        throw;
    } catch (const proto::varlink::Error& error) {
        return outcome_of(error);
    } catch (const proto::varlink::Unreachable& error) {
        return failure(Verdict::unavailable, "ServiceUnavailable", error.what());
    } catch (const imaging::CalibrationError& error) {
        return failure(Verdict::no, "CalibrationFailed", error.what());
    } catch (const CLI::ParseError& error) {
        return failure(Verdict::bad_input, "BadUsage", std::string(error.what()) + ". See --help.");
    } catch (const std::bad_alloc&) {
        return failure(Verdict::bad_input, "BadInput", "There is not enough memory. Give a smaller input.");
    } catch (const std::exception& error) {
        return failure(Verdict::bad_input, "BadInput", error.what());
    }
}

}  // namespace handspan::cli
