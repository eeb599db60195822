#pragma once

#include "drivers/usb/uvc/descriptors.h"

namespace handspan::drivers::uvc {

/// What the settings fix. We choose the rest.
struct ModeWish {
    std::optional<int> function;  ///< From 1.
    std::string format;
    std::optional<cv::Size> size;
    std::optional<double> fps;
    bool operator==(const ModeWish&) const = default;
};

struct Mode {
    std::size_t function = 0;  ///< From 0.
    std::uint8_t format_index = 0;
    std::uint8_t frame_index = 0;
    std::string format;
    Layout layout = Layout::grey;
    cv::Size size;
    Interval interval = 1;

    [[nodiscard]] double fps() const { return intervals_per_second / interval; }
    /// For MJPEG, an estimate.
    [[nodiscard]] double bytes_per_second() const;
};

/// The modes that we can decode and that the wish allows, best for a hand first.
std::vector<Mode> modes_for(const Description& description, const ModeWish& wish);

/// Those of `modes` that are worth a try after the first found too little bandwidth. The same size comes
/// first, because another size is another scale.
std::vector<Mode> lighter_modes(std::vector<Mode> modes, bool keep_size);

/// The settings to try in turn. For isochronous ones: the smallest that holds the camera's payload, then,
/// since cameras often ask for too much, each smaller one that holds what the mode needs.
std::vector<Setting> settings_for(const Function& function, const Mode& mode, std::uint32_t payload_bytes,
                                  int bus_frames_per_second);

/// Frames per second, to two decimals.
double rounded_fps(Interval interval);

/// Such as "YUYV 1280x960 at 7.5 fps".
std::string text_of(const Mode& mode);
/// Such as "format YUYV, fps 60"; empty if nothing is fixed.
std::string text_of(const ModeWish& wish);

}  // namespace handspan::drivers::uvc
