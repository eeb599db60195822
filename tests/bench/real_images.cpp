// Times the pipeline and the plain OpenCV recipe on each picture in a folder, and prints the medians as JSON.
// Run it through `scripts/bench --images DIR`.
#include <algorithm>
#include <cerrno>
#include <cmath>
#include <ctime>
#include <filesystem>
#include <functional>
#include <iostream>
#include <opencv2/core/utility.hpp>
#include <stdexcept>
#include <string>
#include <system_error>
#include <variant>
#include <vector>

#include "base/file.h"
#include "base/text.h"
#include "codecs/image_folder.h"
#include "imaging/records/views.h"
#include "proto/record/record_file.h"
#include "proto/varlink/json.h"
#include "tests/bench/plain_recipe.h"
#include "tests/bench/timing.h"

namespace handspan::tests {
namespace {

constexpr int repetitions = 5;

struct PictureTimes {
    std::string file;
    bool gives_record = false;
    double handspan_ms = 0;
    double plain_opencv_ms = 0;

    [[nodiscard]] double speed_up() const { return plain_opencv_ms / handspan_ms; }
};

/// The thread's CPU time, which leaves out the time in which other programs have the processor.
double cpu_ms_of(const auto& work) {
    const auto now_ms = [] {
        timespec time{};
        if (::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time) != 0) {
            throw std::system_error(errno, std::generic_category(), "clock_gettime");
        }
        return static_cast<double>(time.tv_sec) * 1e3 + static_cast<double>(time.tv_nsec) / 1e6;
    };
    const double start_ms = now_ms();
    work();
    return now_ms() - start_ms;
}

/// Empty if the picture shows no usable hand.
Bytes record_of(const cv::Mat& picture) {
    const imaging::Analysis analysis = imaging::analyse(picture);
    const auto* placement = std::get_if<imaging::Placement>(&analysis);
    if (placement == nullptr) {
        return {};
    }
    return write_record_file({views_of(*placement, {}, proto::ChainCode::eight_way)}, proto::Wrapper::tlv);
}

PictureTimes time_picture(const codecs::ImageLocation& file) {
    const cv::Mat picture = file.read();
    const imaging::FrameMemory memory;
    PlainRecipe recipe;
    // An untimed run of each side allocates its buffers, as the first frame of a video would.
    const bool gives_record = !record_of(picture).empty();
    recipe.chain_code(picture);
    std::vector<double> handspan_ms(repetitions);
    std::vector<double> plain_opencv_ms(repetitions);
    for (int i = 0; i < repetitions; ++i) {
        handspan_ms[i] = cpu_ms_of([&] { record_of(picture); });
        plain_opencv_ms[i] = cpu_ms_of([&] { recipe.chain_code(picture); });
    }
    return {file.name(), gives_record, percentile(handspan_ms, 50), percentile(plain_opencv_ms, 50)};
}

double rounded(double value) {
    return std::round(value * 100) / 100;
}

/// Null if there are no pictures.
json::value median_of(const std::vector<PictureTimes>& pictures, auto member) {
    std::vector<double> values(pictures.size());
    std::ranges::transform(pictures, values.begin(), std::mem_fn(member));
    return values.empty() ? json::value() : json::value(rounded(percentile(values, 50)));
}

json::object time_folder(const std::filesystem::path& folder) {
    std::vector<PictureTimes> pictures;
    int unreadable = 0;
    const codecs::ImageListing listing = codecs::list_images(folder);
    for (const auto& [file, reason] : listing.skipped) {
        std::cerr << printable("Skipped " + file.string() + ": " + reason) << '\n';
    }
    for (const codecs::ImageLocation& file : listing.images) {
        try {
            pictures.push_back(time_picture(file));
        } catch (const FileError& error) {
            std::cerr << "Skipped " << error.what() << '\n';
            ++unreadable;
        }
    }
    if (pictures.empty()) {
        throw FileError(folder, "none of its pictures can be read. Give a folder of undamaged images.");
    }
    std::vector<PictureTimes> recorded = pictures;
    std::erase_if(recorded, [](const PictureTimes& picture) { return !picture.gives_record; });
    const PictureTimes slowest = std::ranges::max(pictures, {}, &PictureTimes::handspan_ms);
    return {{"real_frame_vs_plain_opencv", median_of(pictures, &PictureTimes::speed_up)},
            {"recorded_frame_vs_plain_opencv", median_of(recorded, &PictureTimes::speed_up)},
            {"handspan_ms", median_of(pictures, &PictureTimes::handspan_ms)},
            {"plain_opencv_ms", median_of(pictures, &PictureTimes::plain_opencv_ms)},
            {"pictures", pictures.size()},
            {"records", recorded.size()},
            {"unreadable", unreadable},
            {"slowest_picture", slowest.file},
            {"slowest_ms", rounded(slowest.handspan_ms)}};
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    if (argc != 2) {
        throw std::invalid_argument("Give one argument: a folder of pictures.");
    }
    cv::setNumThreads(0);
    std::cout << handspan::proto::to_json_text(handspan::tests::time_folder(argv[1])) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
