#pragma once

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <ctime>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "daemon/run.h"
#include "tests/bench/timing.h"
#include "tests/frames/fed_reader.h"
#include "tests/support/process.h"

namespace handspan::tests {

/// The raw frames of one scene, which a camera shows in a loop.
using Clip = std::shared_ptr<const std::vector<Bytes>>;

inline Clip clip_of(const std::string& format, const std::function<cv::Mat()>& next_picture) {
    std::vector<Bytes> frames(7);
    for (Bytes& frame : frames) {
        frame = frame_of(next_picture(), format);
    }
    return std::make_shared<const std::vector<Bytes>>(std::move(frames));
}

inline double cpu_seconds(clockid_t clock) {
    timespec time{};
    ::clock_gettime(clock, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

/// A live camera that delivers 30 frames a second from its own thread. It shows the empty platen while it has
/// no hand to show, and while the hand is asked to lift.
class PacedCamera : public HandFedCamera {
public:
    PacedCamera(const std::string& format, cv::Size size, Clip empty)
        : HandFedCamera(format, size),
          empty_(std::move(empty)),
          feeder_([this](const std::stop_token& stop) { feed(stop); }) {}

    void show_hand(Clip hand) {
        const std::scoped_lock lock(mutex_);
        hand_ = std::move(hand);
    }

    void prompt(drivers::Prompt prompt) override {
        is_lifted_ = prompt == drivers::Prompt::lift;
        HandFedCamera::prompt(prompt);
    }

    cv::Mat next_frame(std::chrono::milliseconds timeout) override {
        cv::Mat frame = HandFedCamera::next_frame(timeout);
        taken_ = frame.empty() ? taken_.load() : delivered_.load();
        return frame;
    }

    [[nodiscard]] Clock::time_point delivery_of_last_taken() const { return taken_; }
    [[nodiscard]] Clock::time_point delivery_of_first_hand() const { return first_hand_; }

    double feeder_cpu_seconds() {
        clockid_t clock{};
        ::pthread_getcpuclockid(feeder_.native_handle(), &clock);
        return cpu_seconds(clock);
    }

private:
    Clip current_clip() {
        const std::scoped_lock lock(mutex_);
        return hand_ && !is_lifted_ ? hand_ : empty_;
    }

    void feed(const std::stop_token& stop) {
        Bytes bytes;
        bool showed_hand = false;
        Clock::time_point due = Clock::now();
        for (std::size_t i = 0; !stop.stop_requested(); ++i) {
            std::this_thread::sleep_until(due += std::chrono::microseconds(1'000'000 / 30));
            const Clip clip = current_clip();
            bytes = clip->at(i % clip->size());
            delivered_ = Clock::now();
            if (!std::exchange(showed_hand, clip != empty_)) {
                first_hand_ = delivered_.load();
            }
            deliver(bytes);
        }
    }

    std::mutex mutex_;
    Clip empty_;
    Clip hand_;
    std::atomic<bool> is_lifted_ = false;
    std::atomic<Clock::time_point> delivered_;
    std::atomic<Clock::time_point> taken_;
    std::atomic<Clock::time_point> first_hand_;
    std::jthread feeder_;
};

/// Runs the service in this process, with its state in `folder`, for as long as `use` takes.
inline void with_service(const Scratch& folder, const std::shared_ptr<PacedCamera>& camera,
                         const std::function<void(proto::varlink::Client&)>& use,
                         config::Settings settings = {}) {
    settings.socket = folder / "socket";
    settings.state = folder / "";
    settings.log_level = config::LogLevel::warning;
    auto service = std::async(std::launch::async, [&] { daemon::run([&] { return settings; }, camera); });
    auto user = std::async(std::launch::async, [&] {
        std::unique_ptr<proto::varlink::Client> client;
        const auto connects = [&] {
            try {
                client = std::make_unique<proto::varlink::Client>(folder / "socket", patience);
                return true;
            } catch (const proto::varlink::Unreachable&) {
                return false;
            }
        };
        if (!eventually(connects)) {
            throw std::runtime_error("the service did not start");
        }
        use(*client);
    });
    user.wait();
    ::kill(::getpid(), SIGTERM);
    service.get();
    user.get();
}

}  // namespace handspan::tests
