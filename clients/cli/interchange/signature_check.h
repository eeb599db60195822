#pragma once

#include "base/bytes.h"
#include "clients/cli/command.h"

namespace handspan::cli {

CLI::Option* add_nonce_flag(CLI::App& app, std::optional<std::string>& nonce, const std::string& help);

/// The flags --key, --nonce and --live.
class SignatureCheck {
public:
    void declare(CLI::App& app);

    /// Adds `signature` to the outcome, and turns a yes into a no if the file is not what the flags ask for,
    /// or was changed after it was signed.
    void judge(ByteSpan file, Outcome& outcome) const;

private:
    std::optional<std::string> key_file_;
    std::optional<std::string> nonce_;
    bool live_ = false;
};

}  // namespace handspan::cli
