// Run through scripts/bench --idle. Prints one JSON object.
#include <algorithm>
#include <chrono>
#include <ctime>
#include <exception>
#include <iostream>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "tests/bench/paced_camera.h"

namespace handspan::tests {
namespace {

using namespace std::chrono_literals;

/// Twice the simulator's usual noise, which makes an MJPEG frame as large as a photograph's.
constexpr float noise_levels = 4;
constexpr int arrivals = 15;

void await_event(proto::varlink::Client& client, const std::string& name) {
    for (std::string event; event != name;) {
        const proto::varlink::Reply reply = client.receive();
        event = proto::text_at(reply.parameters, "event");
        if (!reply.error.empty() || event == "paused" || (event == "arrived" && event != name)) {
            throw std::runtime_error("the watch was disturbed: " + proto::to_json_text(reply.parameters));
        }
    }
}

/// The share of a core that all threads but the camera's take, once the watch has settled.
double idle_percent(PacedCamera& camera, std::chrono::seconds duration) {
    const auto used = [&] { return cpu_seconds(CLOCK_PROCESS_CPUTIME_ID) - camera.feeder_cpu_seconds(); };
    std::this_thread::sleep_for(1s);
    const double before = used();
    std::this_thread::sleep_for(duration);
    return 100 * (used() - before) / static_cast<double>(duration.count());
}

/// From the delivery of a hand's first frame to the event `arrived`.
std::vector<double> time_arrivals(proto::varlink::Client& client, PacedCamera& camera, const Clip& hand) {
    std::vector<double> times;
    for (int i = 0; i < arrivals; ++i) {
        camera.show_hand(hand);
        await_event(client, "arrived");
        times.push_back(milliseconds_since(camera.delivery_of_first_hand()));
        camera.show_hand(nullptr);
        await_event(client, "left");
        // The pauses differ, so that hands come at every phase of the frames that are skipped.
        std::this_thread::sleep_for(500ms + i * 33ms);
    }
    return times;
}

/// `rig` is null for an uncalibrated reader.
void measure_watch(const std::string& format, const std::string& scene, drivers::SimulatedReader& reader,
                   const Calibrated* rig, std::chrono::seconds duration, json::object& report) {
    const auto clip_showing = [&](const cv::Mat& picture) {
        return clip_of(format, [&] { return reader.with_noise(picture); });
    };
    const Clip empty = clip_showing(reader.empty_picture());
    const Scratch scratch;
    const auto camera = std::make_shared<PacedCamera>(format, reader.empty_picture().size(), empty);
    if (rig != nullptr) {
        daemon::CalibrationStore calibrations(scratch / "", {});
        camera->save_calibration(*rig, calibrations);
        report[format + "_frame_kb"] = empty->front().size() / 1000;
    }
    with_service(scratch, camera, [&](proto::varlink::Client& client) {
        client.send(request("Watch", {{"identify", true}}, true));
        await_event(client, "waiting");
        report[format + "_" + scene + "_percent"] = idle_percent(*camera, duration);
        if (rig != nullptr) {
            drivers::DrawnHand hand(1, 1);
            hand.rest_against_pegs();
            const auto times = time_arrivals(client, *camera, clip_showing(reader.picture(hand)));
            report[format + "_arrived_median_ms"] = percentile(times, 50);
            report[format + "_arrived_slowest_ms"] = percentile(times, 100);
        }
    });
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    using namespace handspan;
    const std::chrono::seconds duration(std::max(1, std::stoi(argc > 1 ? argv[1] : "30")));
    tests::Calibrated rig({{.noise_levels = tests::noise_levels}, {.dirt_specks = 3, .pegs = true}});
    drivers::SimulatedReader bare(rig.optics);
    json::object report = {{"seconds", duration.count()}};
    for (const char* format : {"GREY", "YUYV", "MJPG"}) {
        tests::measure_watch(format, "calibrated", rig.camera, &rig, duration, report);
        tests::measure_watch(format, "uncalibrated", bare, nullptr, duration, report);
        tests::measure_watch(format, "uncalibrated_pegs", rig.camera, nullptr, duration, report);
    }
    std::cout << proto::to_json_text(report) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
