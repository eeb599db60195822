#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "clients/cli/evaluation/manifest.h"
#include "imaging/hint.h"
#include "imaging/pipeline/pipeline.h"
#include "matching/evaluation/pairing.h"
#include "matching/training/hand_model_training.h"

namespace handspan::cli {

/// A row that gave no sample.
struct UnusedRow {
    std::string name;
    std::optional<imaging::Hint> hint;  ///< Set if an image was read, but shows no usable hand.
    std::string message;

    /// The hint's name, or else the message.
    [[nodiscard]] std::string cause() const { return hint ? std::string(text_of(*hint).name) : message; }
};

/// What the rows of one manifest gave. Each row is in one of the four lists, in the manifest's order.
struct SampleSet {
    std::filesystem::path manifest;
    bool has_sittings = false;
    bool outline_only = false;                      ///< Whether the records' skin patterns are to be ignored.
    std::vector<matching::LabelledSample> samples;  ///< Each has the file's name as the manifest writes it.
    std::vector<UnusedRow> failures;
    std::vector<std::string> unlabelled;  ///< Usable, but without a subject.
    std::vector<std::string> skipped;     ///< Not read, because they expect a hint.
};

/// Reads the records and encodes the images of each manifest. A file that cannot be used is a failure of its
/// row alone. `skin_pattern` applies to records as it does to images. With `show_progress`, a terminal on
/// standard error shows a count of the rows.
std::vector<SampleSet> acquire(std::span<const Manifest> manifests, imaging::SkinPatternUse skin_pattern,
                               bool show_progress);

/// Reads each labelled image of the manifests. Records and unreadable files are passed over, as acquire()
/// names them.
matching::HandModelTraining hand_model_training_of(std::span<const Manifest> manifests);

}  // namespace handspan::cli
