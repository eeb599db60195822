#pragma once

#include <filesystem>

#include "clients/cli/command.h"
#include "matching/record_templates.h"
#include "proto/record/rewrap.h"

namespace handspan::cli {

/// With its dot, in lower case.
std::string extension_of(const std::filesystem::path& path);

bool has_record_extension(const std::filesystem::path& path);

/// The wrapper that a file's extension chooses. Throws if it chooses none or the file cannot be written.
proto::Wrapper prepare_record_output(const std::filesystem::path& path);

constexpr const char* record_extensions = ".bir (CBEFF TLV), .xml (CBEFF XML) or .hnd (bare)";

// These throw FileError.
void check_differs(const std::filesystem::path& input, const std::filesystem::path& output);
proto::RecordFile record_in(ByteSpan bytes, const std::filesystem::path& file);

CLI::Option* add_chain_code_flag(CLI::App& app, int& directions);
proto::ChainCode chain_code_of(int directions);

/// Moves the record out of a reply. Throws if there is none.
Bytes take_record(json::object& reply);

/// Throws FileError, naming the file that the bytes are from.
matching::Templates templates_in_file(ByteSpan bytes, const std::filesystem::path& file,
                                      imaging::Fingers left_out = {});

}  // namespace handspan::cli
