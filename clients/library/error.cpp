#include "clients/library/error.h"

#include <fmt/format.h>

#include <exception>
#include <new>
#include <opencv2/core.hpp>
#include <utility>

#include "base/text.h"
#include "matching/record_templates.h"

namespace handspan::library {
namespace {

/// Stands for an error that could not be allocated. It needs no memory of its own, and is never freed.
handspan_error out_of_memory = {HANDSPAN_ERROR_MEMORY};

handspan_error* new_error(std::int32_t code, const std::string& message, const std::string& reason = {}) {
    // A message may quote a record's bytes.
    return new handspan_error{code, printable(valid_utf8(message)), reason};
}

}  // namespace

handspan_error* current_error() noexcept try {
    try {
        throw;
    } catch (const handspan_error& error) {
        return new_error(error.code, error.message, error.reason);
    } catch (const matching::UnusableRecord& error) {
        return new_error(HANDSPAN_ERROR_UNUSABLE_RECORD,
                         fmt::format("The record cannot be used: {}", error.what()));
    } catch (const std::bad_alloc&) {
        return &out_of_memory;
    } catch (const std::exception& error) {
        const auto* of_opencv = dynamic_cast<const cv::Exception*>(&error);
        return of_opencv != nullptr && of_opencv->code == cv::Error::StsNoMem
                   ? &out_of_memory
                   : new_error(HANDSPAN_ERROR_INTERNAL,
                               fmt::format("libhandspan failed: {}. Please report it.", error.what()));
    }
} catch (...) {
    return &out_of_memory;
}

void fail(std::int32_t code, std::string message, std::string reason) {
    throw handspan_error{code, std::move(message), std::move(reason)};  // NOLINT(*-std-exception-baseclass)
}

void require(bool holds, const char* argument, const char* rule) {
    if (!holds) {
        fail(HANDSPAN_ERROR_ARGUMENT, fmt::format("The argument {} {}.", argument, rule));
    }
}

ByteSpan buffer(const void* bytes, std::size_t size, const char* argument) {
    require(bytes != nullptr || size == 0, argument, "must not be NULL");
    return {static_cast<const std::uint8_t*>(bytes), size};
}

}  // namespace handspan::library

const char* handspan_version() {
    return HANDSPAN_VERSION;
}

int32_t handspan_error_code(const handspan_error* error) {
    return error != nullptr ? error->code : 0;
}

const char* handspan_error_message(const handspan_error* error) {
    if (error == &handspan::library::out_of_memory) {
        return "There is not enough memory. Free some, or give a smaller input.";
    }
    return error != nullptr ? error->message.c_str() : "";
}

const char* handspan_error_reason(const handspan_error* error) {
    return error != nullptr ? error->reason.c_str() : "";
}

void handspan_error_free(handspan_error* error) {
    if (error != &handspan::library::out_of_memory) {
        delete error;
    }
}
