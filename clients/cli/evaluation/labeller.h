#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "clients/cli/evaluation/manifest.h"
#include "matching/labels.h"
#include "proto/record/hand_record.h"

namespace handspan::cli {

/// Turns the names in manifests into the numbers of matching::Labels, in the order in which they appear.
class Labeller {
public:
    /// The row must have a subject. `seen` stands in where the manifest does not say which hand it is. Throws
    /// std::invalid_argument if the numbers run out.
    matching::Labels labels_of(const ManifestRow& row, std::size_t set, proto::Hand seen);

private:
    /// A name means the same person in every manifest, so that cross-validation holds all their samples out.
    std::map<std::string, std::uint32_t> people_;
    /// A manifest may use one subject for both hands of a person, so the column `hand` is part of the key.
    std::map<std::tuple<std::size_t, std::string, std::optional<proto::Hand>>, std::uint32_t> hands_;
    std::map<std::pair<std::uint32_t, std::string>, std::uint32_t> sittings_;
    /// By sitting and name. A placement without a name is told from the others by its line.
    std::map<std::tuple<std::uint32_t, std::string, std::size_t>, std::uint32_t> placements_;
};

}  // namespace handspan::cli
