#pragma once

#include <filesystem>
#include <vector>

#include "drivers/staged_camera.h"

namespace handspan::drivers {

/// Shows an image, or a folder's images in name order, round and round.
class ReplayCamera : public StagedCamera {
public:
    /// Throws FileError if there is nothing to show.
    explicit ReplayCamera(const std::filesystem::path& path);

private:
    cv::Mat placed(int frame) override;
    cv::Mat lifted() override;

    std::vector<std::filesystem::path> files_;
    std::size_t next_ = 0;
    cv::Mat image_;
};

}  // namespace handspan::drivers
