#include "drivers/replay_camera.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "base/text.h"

namespace handspan::drivers {

ReplayCamera::ReplayCamera(const std::filesystem::path& path, const CameraLog& log)
    : VirtualCamera(Source::replay, path.string(), "replay") {
    std::error_code unknown;
    if (std::filesystem::is_directory(path, unknown)) {
        list(path, log);
        try {
            load(files_[0]);
        } catch (const CameraError&) {
            // A damaged first image is reported to the call that tries to show it.
            image_.release();
        }
    } else {
        files_ = codecs::pages_in(path);
        report_size(files_[0].read().size());
    }
}

void ReplayCamera::list(const std::filesystem::path& folder, const CameraLog& log) {
    const std::map<Prompt, std::string> names = {
        {Prompt::board, "lens"}, {Prompt::flat_board, "platen"}, {Prompt::empty_platen, "empty"}};
    const auto images_in = [&](const std::filesystem::path& place) {
        const codecs::ImageListing listing = codecs::list_images(place);
        for (const auto& [file, reason] : listing.skipped) {
            const bool is_scene = std::ranges::any_of(
                names, [&, path = file](const auto& name) { return path == folder / name.second; });
            if (log.info && !is_scene) {
                log.info(printable("Skipped " + file.string() + ": " + reason));
            }
        }
        return listing.images;
    };
    for (const auto& [prompt, name] : names) {
        if (std::error_code unknown; std::filesystem::is_directory(folder / name, unknown) &&
                                     !std::filesystem::is_empty(folder / name, unknown)) {
            scenes_[prompt] = images_in(folder / name);
        }
    }
    try {
        files_ = images_in(folder);
    } catch (const FileError&) {
        if (scenes_.empty()) {
            throw;
        }
        files_ = scenes_.rbegin()->second;
    }
    for (const auto& [prompt, name] : names) {
        Files named = files_;
        std::erase_if(named, [start = name](const codecs::ImageLocation& image) {
            return !image.file.filename().string().starts_with(start);
        });
        scenes_.try_emplace(prompt, named);
    }
}

const ReplayCamera::Files& ReplayCamera::files_for(Prompt prompt) const {
    const auto own = scenes_.find(prompt);
    return own == scenes_.end() || own->second.empty() ? files_ : own->second;
}

void ReplayCamera::load(const codecs::ImageLocation& image) try {
    image_ = image.read();
    report_size(image_.size());
} catch (const FileError& error) {
    throw CameraError(CameraState::failing, error.what());
}

cv::Mat ReplayCamera::platen(Prompt prompt, std::int64_t frame) {
    frame %= placed_frames + lifted_frames;
    if (!asks_for_hand(prompt) || frame >= placed_frames) {
        // There is no image of the empty platen, so this is a plain frame. Mid grey gives no hint about the
        // lighting, and the odd size matches no calibration.
        return {cv::Size(640, 481), CV_8U, cv::Scalar(128)};
    }
    if (frame == 0) {
        load(files_[std::exchange(next_, (next_ + 1) % files_.size())]);
    }
    return image_;
}

int ReplayCamera::scene_count(Prompt prompt) const {
    return static_cast<int>(files_for(prompt).size());
}

cv::Mat ReplayCamera::scene(Prompt prompt, int number, bool is_new) {
    if (is_new) {
        load(files_for(prompt).at(number));
    }
    return image_;
}

}  // namespace handspan::drivers
