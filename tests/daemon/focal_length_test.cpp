#include <gtest/gtest.h>

#include <filesystem>
#include <iostream>
#include <set>
#include <vector>

#include "codecs/image_file.h"
#include "daemon/technician/focal_length.h"
#include "imaging/calibration/lens/board_finder.h"
#include "imaging/calibration/platen/platen.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

TEST(FocalLength, FourRealViewsShowAZoomAndRaiseNoFalseAlarm) {
    const std::filesystem::path folder = tests::shared("data/chessboard");
    SKIP_WITHOUT(folder);
    const imaging::Board board = {{9, 6}, 25};
    std::vector<imaging::Corners> views;
    cv::Size frame;
    for (const std::filesystem::path& file :
         std::set<std::filesystem::path>(std::filesystem::directory_iterator(folder), {})) {
        if (file.extension() == ".jpg") {
            const cv::Mat image = codecs::read_image(file);
            frame = image.size();
            if (const auto corners = imaging::find_board(image, board.corners)) {
                views.push_back(*corners);
            }
        }
    }
    const imaging::Lens lens = imaging::fit_lens(views, board.corners, frame).lens;
    std::erase_if(views, [&](const imaging::Corners& view) {
        return imaging::Platen(lens, {board, 0, view}).tilt_degrees() < 18;
    });
    ASSERT_GE(views.size(), 4);

    const imaging::Lens shorter(frame, lens.focal_px() / 1.08, lens.centre(), lens.coefficients());
    for (auto first = views.begin(); first + 4 <= views.end(); ++first) {
        const double same = focal_length_ratio(lens, board, {first, first + 4});
        const double zoomed = focal_length_ratio(shorter, board, {first, first + 4});
        std::cout << "figure: focal length ratios " << same << " for 1, and " << zoomed << " for 1.08\n";
        EXPECT_NEAR(same, 1, 0.01);
        // This estimate is coarser, because the distortion coefficients do not fit the shorter lens.
        EXPECT_NEAR(zoomed, 1.08, 0.04);
    }
}

}  // namespace
}  // namespace handspan::daemon
