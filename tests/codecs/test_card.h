#pragma once

#include <gmock/gmock.h>

#include <opencv2/core.hpp>
#include <string>

#include "codecs/image_file.h"
#include "tests/support/scratch.h"

namespace handspan::codecs {

/// A test image. No rotation or reflection maps it onto itself, and its odd width needs row padding.
inline cv::Mat test_card() {
    cv::Mat card(48, 67, CV_8UC3, cv::Scalar(240, 240, 240));
    card(cv::Rect(0, 0, 32, 16)).setTo(cv::Scalar(16, 16, 200));
    card(cv::Rect(48, 16, 19, 32)).setTo(cv::Scalar(80, 16, 16));
    return card;
}

inline double mean_difference(const cv::Mat& a, const cv::Mat& b) {
    if (a.size() != b.size() || a.type() != b.type()) {
        return 255;
    }
    return cv::norm(a, b, cv::NORM_L1) / double(a.total() * a.channels());
}

inline std::string refusal(const std::string& path) {
    try {
        read_image(path);
    } catch (const FileError& error) {
        return error.what();
    }
    return "accepted";
}

class ImageFile : public testing::Test {
protected:
    /// Saves the card through ImageMagick, under a name that does not reveal the format.
    std::string saved_as(const std::string& recipe) {
        write_png(scratch / "card.png", test_card());
        const auto result =
            tests::shell("convert " + scratch / "card.png" + " " + recipe + ":" + scratch / "image");
        EXPECT_EQ(result.status, 0) << result.err;
        return scratch / "image";
    }

    /// Runs a command in the scratch folder, where card.png is the card, and returns the path of `output`.
    std::string made_by(const std::string& command, const std::string& output) {
        write_png(scratch / "card.png", test_card());
        const auto result = tests::shell("cd " + scratch / "" + " && " + command + " " + output);
        EXPECT_EQ(result.status, 0) << command << result.err;
        return scratch / output;
    }

    tests::Scratch scratch;
};

}  // namespace handspan::codecs
