#include "clients/cli/interchange/signature_check.h"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "base/file.h"
#include "base/text.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/show/text.h"
#include "proto/cbeff/signature.h"

namespace handspan::cli {
namespace {

constexpr std::size_t max_public_key_file_size = 4096;

proto::PublicKey public_key_in_file(const std::string& file) try {
    return proto::public_key_in(read_file(file, max_public_key_file_size));
} catch (const std::invalid_argument& error) {
    throw FileError(file,
                    std::string(error.what()) + ". `handspan status --write-key FILE` writes a kiosk's.");
}

}  // namespace

CLI::Option* add_nonce_flag(CLI::App& app, std::optional<std::string>& nonce, const std::string& help) {
    return app.add_option("--nonce", nonce, help)->check([](const std::string& text) -> std::string {
        const bool fits = !text.empty() && text.size() <= proto::max_nonce_size && valid_utf8(text) == text;
        return fits ? "" : "give 1 to 255 bytes of UTF-8";
    });
}

void SignatureCheck::declare(CLI::App& app) {
    CLI::Option* key =
        app.add_option("--key", key_file_, "Require a signature by the kiosk with this public key")
            ->type_name("FILE");
    add_nonce_flag(app, nonce_, "Require that it was signed with this text")->needs(key);
    app.add_flag("--live", live_, "Require that it is from a camera, and not replayed or simulated")
        ->needs(key);
}

void SignatureCheck::verify(ByteSpan file, Outcome& outcome) const {
    const std::optional<proto::PublicKey> key =
        key_file_ ? std::optional(public_key_in_file(*key_file_)) : std::nullopt;
    const std::optional<proto::Signature> signature = proto::signature_in(file);
    if (!signature && !key) {
        return;
    }
    const proto::Claims claims = signature ? signature->claims : proto::Claims();
    struct Fault {
        bool applies;
        const char* state;
        const char* text;
    };
    const std::array<Fault, 5> faults = {
        {{!signature, "missing", "It has no signature of ours, or no longer ends in it."},
         {signature && !signature->is_intact, "changed", "It was changed after it was signed."},
         {key && claims.key != *key, "other_key", "It was signed with another key."},
         {nonce_ && claims.nonce != *nonce_, "other_nonce",
          "It was signed with another nonce, and may be an old capture."},
         {live_ && claims.source != "usb", "not_live", "It is not a live capture."}}};
    const auto* fault = std::ranges::find(faults, true, &Fault::applies);
    const bool is_valid = fault == faults.end();
    const Fault success = key ? Fault{false, "verified", "The signature is verified."}
                              : Fault{false, "unchecked", "It is signed. Give --key to check by whom."};

    json::object report = {{"state", is_valid ? success.state : fault->state}, {"verified", is_valid && key}};
    if (signature) {
        report.insert({{"source", claims.source}, {"nonce", claims.nonce}, {"key", to_hex(claims.key)}});
        outcome.text += "Signature\n";
        for (const char* name : {"source", "nonce", "key"}) {
            outcome.text += row(name, plain(report.at(name)));
        }
    }
    outcome.report["signature"] = report;
    outcome.text += std::string(is_valid ? success.text : fault->text) + "\n";
    outcome.text += is_valid ? source_note(report) : "";
    if (!is_valid && outcome.exit_status == ExitStatus::yes) {
        outcome.exit_status = ExitStatus::no;
    }
}

}  // namespace handspan::cli
