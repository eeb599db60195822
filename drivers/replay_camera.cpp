#include "drivers/replay_camera.h"

#include "drivers/image/image_file.h"

namespace handspan::drivers {

ReplayCamera::ReplayCamera(const std::filesystem::path& path) : StagedCamera(path.string()) {
    std::error_code unknown;
    if (std::filesystem::is_directory(path, unknown)) {
        files_ = image_files_in(path);
    } else {
        image_ = read_image(path);
        files_ = {path};
    }
}

cv::Mat ReplayCamera::placed(int frame) {
    if (frame == 0) {
        try {
            image_ = read_image(files_[std::exchange(next_, (next_ + 1) % files_.size())]);
        } catch (const FileError& error) {
            throw CameraError(CameraState::failing, error.what());
        }
    }
    return image_;
}

cv::Mat ReplayCamera::lifted() {
    // An image does not show its empty platen. Mid grey is blamed on no light.
    return {cv::Size(640, 480), CV_8U, cv::Scalar(128)};
}

}  // namespace handspan::drivers
