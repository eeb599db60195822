#pragma once

#include <string>

namespace handspan::codecs {

/// A library that is loaded when the first file needs it, so that no program pays for it at its start. It
/// stays loaded. All methods throw DecodeError, with a message that names the package to install.
class SharedLibrary {
public:
    SharedLibrary(const char* soname, std::string format, std::string package);

    template <class Function>
    Function* function(const char* name) const {
        return reinterpret_cast<Function*>(symbol(name));
    }

private:
    [[nodiscard]] void* symbol(const char* name) const;
    [[noreturn]] void fail() const;

    void* handle_;
    std::string format_;
    std::string package_;
};

}  // namespace handspan::codecs

/// The function `name` of a SharedLibrary, with the type that the library's header gives it.
#define HANDSPAN_FUNCTION(library, name) ((library).function<decltype(name)>(#name))
