#pragma once

#include <chrono>
#include <cstddef>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "imaging/hint.h"
#include "imaging/outline/outline.h"
#include "imaging/shape/fingers.h"

namespace handspan::daemon {

/// How far an enrolment has come, over both hands if it takes both.
struct PlacementCount {
    std::size_t done = 0;
    std::size_t needed = 0;
    std::size_t odd = 0;  ///< Placements that were left out because they did not match the others.
    bool operator==(const PlacementCount&) const = default;
};

/// Which step of a calibration is running.
struct StepPosition {
    std::string_view name;
    std::size_t number = 0;  ///< The first step is 1.
    std::size_t count = 0;
    bool is_in_step_type = true;  ///< The interface's enumeration Step is released, and cannot grow.
    bool operator==(const StepPosition&) const = default;
};

/// What a client is told while its call waits for frames.
struct Progress {
    std::optional<imaging::Hint> hint;
    imaging::Fingers fingers;             ///< The fingers that the hint is about.
    std::string advice;                   ///< A sentence for the screen. Only used if there is no hint.
    std::optional<int> quality;           ///< Of a usable hand, in a preview.
    std::optional<double> step_fraction;  ///< How much of a technician's step is done, from 0 to 1.
    std::optional<std::chrono::seconds> retry_after;  ///< With the hint wait.
    std::optional<PlacementCount> placements;
    std::optional<StepPosition> step;
    bool operator==(const Progress&) const = default;
};

/// What a client needs to draw a frame. Each part is empty unless the client asked for it.
struct LiveView {
    cv::Size frame_size;
    std::optional<imaging::Outline> outline;  ///< In the frame's pixels.
    cv::Mat thumbnail;                        ///< 8-bit grey.
    Bytes jpeg;                               ///< Takes the place of the thumbnail.
};

}  // namespace handspan::daemon
