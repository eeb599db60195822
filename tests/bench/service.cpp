// Run through scripts/bench --service. Prints one JSON object.
#include <algorithm>
#include <chrono>
#include <ctime>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "codecs/image_file.h"
#include "tests/bench/timing.h"
#include "tests/support/crowd.h"
#include "tests/support/footprint.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using namespace std::chrono_literals;

/// A camera that does not exist, so that the USB driver runs without opening any attached camera.
constexpr const char* absent_camera = "--camera usb:ffff:fffe";

double processor_seconds_of(pid_t pid) {
    clockid_t clock{};
    timespec time{};
    if (::clock_getcpuclockid(pid, &clock) != 0 || ::clock_gettime(clock, &time) != 0) {
        throw std::runtime_error("cannot read the service's processor time");
    }
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

/// Each start makes a new store and key, and ends with the first answer.
void measure_start_and_rest(const std::string& name, const std::string& camera, Clock::duration rest,
                            json::object& report) {
    std::vector<double> times;
    for (int i = 0; i < 15; ++i) {
        const Clock::time_point start = Clock::now();
        const Daemon service(camera);
        times.push_back(milliseconds_since(start));
    }
    const Daemon service(camera);
    const double before = processor_seconds_of(service.pid());
    std::this_thread::sleep_for(rest);
    report[name + "_ready_median_ms"] = percentile(times, 50);
    report[name + "_idle_percent"] = 100s * (processor_seconds_of(service.pid()) - before) / rest;
    report[name + "_idle_mib"] = static_cast<double>(footprint_of(service.pid()).resident_kb) / 1024;
}

/// The hand crosses the frame's edge, so every frame is analysed and the capture never ends.
void measure_status(Clock::duration length, json::object& report) {
    const Scratch scratch;
    codecs::write_png(scratch / "hand.png", simulated_frame(1).colRange(260, 1280));
    const Daemon service("--camera replay:" + scratch / "hand.png");
    proto::varlink::Client owner = service.connect();
    owner.send(request("Capture", {{"timeout_ms", 600000}}, true));
    owner.receive();
    proto::varlink::Client client = service.connect();
    const auto time_status = [&] {
        std::vector<double> times;
        for (const Clock::time_point end = Clock::now() + length; Clock::now() < end;) {
            const Clock::time_point start = Clock::now();
            if (client.call("Status").at("busy") != true) {
                throw std::runtime_error("the capture has ended");
            }
            times.push_back(milliseconds_since(start));
            std::this_thread::sleep_for(1ms);
        }
        return times;
    };
    report["status_alone_p99_ms"] = percentile(time_status(), 99);
    const Crowd crowd(service.socket(), 500);
    const std::vector<double> times = time_status();
    report.insert({{"status_in_crowd_calls", times.size()},
                   {"status_in_crowd_median_ms", percentile(times, 50)},
                   {"status_in_crowd_p99_ms", percentile(times, 99)}});
}

void measure_soak(int captures, json::object& report) {
    const Scratch scratch;
    codecs::write_png(scratch / "hand.png", in_grey(simulated_frame(1)));
    const Daemon service("--camera replay:" + scratch / "hand.png" + " --config " +
                         scratch.write("a.toml", "capture.steady_frames = 2"));
    int done = 0;
    for (const int mark : {std::min(100, captures), captures / 10, captures / 2, captures}) {
        if (mark <= done) {
            continue;
        }
        capture_and_abandon(service, mark - done);
        done = mark;
        // Each count is taken in the same state: one client is connected and has just been served.
        proto::varlink::Client last = service.connect();
        last.call("Capture");
        const Footprint footprint = footprint_of(service.pid());
        report["descriptors_after_" + std::to_string(mark)] = footprint.descriptors;
        report["resident_mib_after_" + std::to_string(mark)] =
            static_cast<double>(footprint.resident_kb) / 1024;
    }
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    using namespace handspan;
    const int captures = std::stoi(argc > 1 ? argv[1] : "10000");
    const std::chrono::seconds length(std::clamp(captures / 100, 2, 25));
    json::object report;
    tests::measure_start_and_rest("usb", tests::absent_camera, length, report);
    tests::measure_start_and_rest("sim", "--camera sim", length, report);
    tests::measure_status(length, report);
    tests::measure_soak(captures, report);
    std::cout << proto::to_json_text(report) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
