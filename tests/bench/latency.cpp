// Run through scripts/bench --latency. Prints one JSON object.
#include <algorithm>
#include <cstddef>
#include <exception>
#include <filesystem>
#include <iostream>
#include <memory>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "codecs/image_folder.h"
#include "imaging/frame/channels.h"
#include "tests/bench/paced_camera.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

constexpr std::size_t most_photographs = 10;
/// Too few to lock the subject.
constexpr std::size_t failures_per_photograph = 4;

void add_percentiles(const std::string& prefix, const std::vector<double>& times, json::object& report) {
    report[prefix + "_median_ms"] = percentile(times, 50);
    report[prefix + "_p99_ms"] = percentile(times, 99);
}

void measure_captures(const std::string& format, Calibrated& rig, int captures, json::object& report) {
    const auto clip_showing = [&](const cv::Mat& picture) {
        return clip_of(format, [&] { return rig.camera.with_noise(picture); });
    };
    const Scratch scratch;
    const auto camera =
        std::make_shared<PacedCamera>(format, rig.optics.frame, clip_showing(rig.camera.empty_picture()));
    camera->show_hand(clip_showing(rig.camera.picture({1, 1})));
    daemon::CalibrationStore calibrations(scratch / "", {});
    camera->save_calibration(rig, calibrations);
    std::vector<double> times;
    with_service(scratch, camera, [&](proto::varlink::Client& client) {
        for (int i = 0; i < captures; ++i) {
            const json::object reply = client.call("Capture");
            times.push_back(milliseconds_since(camera->delivery_of_last_taken()));
            if (reply.at("calibrated") != true) {
                throw std::runtime_error("the calibration is not in force");
            }
        }
    });
    add_percentiles(format, times, report);
}

/// A photograph's hand at rest: each frame has its own noise, and is shifted by up to a pixel each way.
Clip resting_hand(const cv::Mat& photograph, cv::Size size) {
    cv::RNG random(1);
    return clip_of("YUYV", [&] {
        const cv::Matx23d shift(1, 0, random.uniform(-1.0, 1.0), 0, 1, random.uniform(-1.0, 1.0));
        cv::Mat frame;
        cv::warpAffine(imaging::in_colour(photograph), frame, shift, size, cv::INTER_LINEAR,
                       cv::BORDER_REPLICATE);
        cv::Mat noise(size, CV_8SC3);
        random.fill(noise, cv::RNG::NORMAL, 0, 2);
        cv::add(frame, noise, frame, cv::noArray(), CV_8U);
        return frame;
    });
}

struct VerifyTimes {
    int photographs = 0;
    std::vector<double> matches;
    /// These include a sync of the disk, because a failure is counted before the reply.
    std::vector<double> failures;
};

/// Enrols the photograph's hand and verifies it `count` times. Its mirror image then fails a few times.
void time_verifications(const cv::Mat& photograph, std::size_t count, bool skin_pattern, VerifyTimes& times) {
    const Scratch scratch;
    const cv::Size size(photograph.cols / 2 * 2, photograph.rows / 2 * 2);
    const auto camera = std::make_shared<PacedCamera>(
        "YUYV", size, clip_of("YUYV", [&] { return cv::Mat(cv::Mat::zeros(size, CV_8UC3)); }));
    camera->show_hand(resting_hand(photograph, size));
    const auto verify = [&](proto::varlink::Client& client, std::size_t calls) {
        for (std::size_t i = 0; i < calls; ++i) {
            const json::object reply = client.call("Verify", {{"subject", "person"}});
            const double time = milliseconds_since(camera->delivery_of_last_taken());
            (reply.at("match") == true ? times.matches : times.failures).push_back(time);
        }
    };
    const auto enrol_and_verify = [&](proto::varlink::Client& client) {
        try {
            client.call("Enroll", {{"subject", "person"}, {"timeout_ms", 5000}});
        } catch (const proto::varlink::Error& error) {
            std::cerr << "A photograph is left out: " << error.what() << '\n';
            return;
        }
        ++times.photographs;
        verify(client, count);
        camera->show_hand(resting_hand(mirrored(photograph), size));
        verify(client, failures_per_photograph);
    };
    with_service(scratch, camera, enrol_and_verify, {.matching = {.skin_pattern = skin_pattern}});
}

void measure_verifications(const std::filesystem::path& folder, std::size_t calls, bool skin_pattern,
                           json::object& report) {
    const std::vector<codecs::ImageLocation> images = codecs::list_images(folder).images;
    const std::size_t chosen = std::min(images.size(), most_photographs);
    VerifyTimes times;
    for (std::size_t i = 0; i < chosen; ++i) {
        time_verifications(images[i * images.size() / chosen].read(), (calls + chosen - 1) / chosen,
                           skin_pattern, times);
    }
    if (times.matches.empty()) {
        throw std::runtime_error("no hand was verified. Give a folder with pictures of spread hands.");
    }
    report = {{"photographs", times.photographs},
              {"skin_pattern", skin_pattern},
              {"matches", times.matches.size()},
              {"failures", times.failures.size()}};
    add_percentiles("match", times.matches, report);
    add_percentiles("failure", times.failures, report);
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    using namespace handspan;
    const int calls = std::max(1, std::stoi(argc > 1 ? argv[1] : "500"));
    json::object report = {{"captures", calls}};
    if (argc > 2) {
        tests::measure_verifications(argv[2], calls, argc > 3 && std::string(argv[3]) == "--skin-pattern",
                                     report);
    } else {
        tests::Calibrated rig({});
        for (const char* format : {"GREY", "YUYV", "MJPG"}) {
            tests::measure_captures(format, rig, calls, report);
        }
    }
    std::cout << proto::to_json_text(report) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
