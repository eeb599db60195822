// Run through scripts/bench --latency. Prints one JSON object.
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstddef>
#include <exception>
#include <filesystem>
#include <future>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "daemon/run.h"
#include "tests/bench/timing.h"
#include "tests/frames/fed_reader.h"
#include "tests/support/process.h"

namespace handspan::tests {
namespace {

/// Delivers a resting hand 30 times a second, and records when the frame that the service took last was
/// delivered.
class TimedCamera : public HandFedCamera {
public:
    TimedCamera(const std::string& format, Calibrated& rig) : HandFedCamera(format, rig.optics.frame) {
        const cv::Mat picture = rig.camera.picture({1, 1});
        for (Bytes& frame : frames_) {
            frame = raw(rig.camera.with_noise(picture));
        }
        feeder_ = std::jthread([this](const std::stop_token& stop) { feed(stop); });
    }

    cv::Mat next_frame(std::chrono::milliseconds timeout) override {
        cv::Mat frame = HandFedCamera::next_frame(timeout);
        taken_ = frame.empty() ? taken_.load() : delivered_.load();
        return frame;
    }

    [[nodiscard]] Clock::time_point delivery_of_last_taken() const { return taken_; }

private:
    void feed(const std::stop_token& stop) {
        Bytes bytes;
        for (std::size_t i = 0; !stop.stop_requested(); ++i) {
            std::this_thread::sleep_for(std::chrono::milliseconds(33));
            bytes = frames_[i % frames_.size()];
            delivered_ = Clock::now();
            deliver(bytes);
        }
    }

    std::array<Bytes, 7> frames_;
    std::atomic<Clock::time_point> delivered_;
    std::atomic<Clock::time_point> taken_;
    std::jthread feeder_;
};

std::vector<double> time_captures(const std::string& socket, const TimedCamera& camera, int captures) {
    if (!eventually([&] { return std::filesystem::exists(socket); })) {
        throw std::runtime_error("the service did not start");
    }
    proto::varlink::Client client(socket, patience);
    std::vector<double> times;
    for (int i = 0; i < captures; ++i) {
        const json::object reply = client.call("Capture");
        times.push_back(milliseconds_since(camera.delivery_of_last_taken()));
        if (reply.at("calibrated") != true) {
            throw std::runtime_error("the calibration is not in force");
        }
    }
    return times;
}

void measure_latency(const std::string& format, Calibrated& rig, int captures, json::object& report) {
    const Scratch scratch;
    const auto camera = std::make_shared<TimedCamera>(format, rig);
    daemon::CalibrationStore calibrations(scratch / "", {});
    camera->save_calibration(rig, calibrations);
    const config::Settings settings = {
        .socket = scratch / "socket", .state = scratch / "", .log_level = config::LogLevel::warning};
    auto service = std::async(std::launch::async,
                              [&] { daemon::run([&] { return config::Settings(settings); }, camera); });
    auto client =
        std::async(std::launch::async, time_captures, scratch / "socket", std::cref(*camera), captures);
    client.wait();
    ::kill(::getpid(), SIGTERM);
    service.get();
    const std::vector<double> times = client.get();
    report[format + "_median_ms"] = percentile(times, 50);
    report[format + "_p99_ms"] = percentile(times, 99);
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    using namespace handspan;
    const int captures = std::stoi(argc > 1 ? argv[1] : "500");
    tests::Calibrated rig({});
    json::object report = {{"captures", captures}};
    for (const char* format : {"GREY", "YUYV", "MJPG"}) {
        tests::measure_latency(format, rig, captures, report);
    }
    std::cout << proto::to_json_text(report) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
