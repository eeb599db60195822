#pragma once

#include <filesystem>
#include <map>
#include <vector>

#include "codecs/image_folder.h"
#include "drivers/virtual_camera.h"

namespace handspan::drivers {

/// Shows a file's pages, or a folder's images in name order, in a loop. For a calibration prompt it shows the
/// subfolder lens, platen or empty. Without that subfolder it shows the images whose names start with that
/// word, or else all images.
class ReplayCamera : public VirtualCamera {
public:
    /// Throws FileError if there is nothing to show. Logs each file of a folder that it skips.
    explicit ReplayCamera(const std::filesystem::path& path, const CameraLog& log = {});

private:
    using Files = std::vector<codecs::ImageLocation>;

    cv::Mat platen(Prompt prompt, std::int64_t frame) override;
    [[nodiscard]] int scene_count(Prompt prompt) const override;
    cv::Mat scene(Prompt prompt, int number, bool is_new) override;

    void list(const std::filesystem::path& folder, const CameraLog& log);
    [[nodiscard]] const Files& files_for(Prompt prompt) const;
    void load(const codecs::ImageLocation& image);

    Files files_;
    std::map<Prompt, Files> scenes_;
    std::size_t next_ = 0;
    cv::Mat image_;
};

}  // namespace handspan::drivers
