#include "codecs/shared_library.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <utility>

#include "codecs/decoders.h"

namespace handspan::codecs {

SharedLibrary::SharedLibrary(const char* soname, std::string format, std::string package)
    : handle_(::dlopen(soname, RTLD_NOW | RTLD_LOCAL)),
      format_(std::move(format)),
      package_(std::move(package)) {
    if (handle_ == nullptr) {
        fail();
    }
}

void* SharedLibrary::symbol(const char* name) const {
    void* address = ::dlsym(handle_, name);
    if (address == nullptr) {
        fail();
    }
    return address;
}

void SharedLibrary::fail() const {
    const char* cause = ::dlerror();  // NOLINT(concurrency-mt-unsafe): glibc keeps it for each thread.
    throw DecodeError(fmt::format("the decoder for {} cannot be loaded ({}). Install the package {}.",
                                  format_, cause != nullptr ? cause : "no cause is given", package_));
}

}  // namespace handspan::codecs
