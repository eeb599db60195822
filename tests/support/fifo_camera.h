#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "base/file_descriptor.h"
#include "tests/support/pictures.h"

namespace handspan::tests {

/// A program that writes grey frames of 640x480 into a FIFO, 30 times a second. Destroy it before the FIFO's
/// reader.
class FifoCamera {
public:
    enum class Noise : std::uint8_t { added, none };

    /// Makes the FIFO, and starts with a black picture.
    explicit FifoCamera(const std::string& path) {
        ::mkfifo(path.c_str(), 0600);
        fifo_ = FileDescriptor(::open(path.c_str(), O_RDWR | O_CLOEXEC));
        writer_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
    }

    /// Shows the BGR picture from now on, and returns once this many frames of it are written.
    void show(const cv::Mat& picture, int frames = 1, Noise noise = Noise::added) {
        std::unique_lock lock(mutex_);
        picture_ = picture;
        noise_ = noise;
        frames_ = 0;
        written_.wait_for(lock, std::chrono::minutes(1), [&] { return frames_ >= frames; });
    }

    /// Shows this many frames of the picture, exactly, and then goes back to the earlier one.
    void interrupt(const cv::Mat& picture, int frames) {
        std::unique_lock lock(mutex_);
        interruption_ = picture;
        frames_ = -frames;
        written_.wait_for(lock, std::chrono::minutes(1), [&] { return frames_ > frames; });
    }

    inline static const cv::Size size{640, 480};

private:
    void run(const std::stop_token& stop) {
        send("YUV4MPEG2 W640 H480 F30:1 Cmono\n");
        while (!stop.stop_requested()) {
            const cv::Mat grey = next_frame();
            send("FRAME\n" + std::string(grey.datastart, grey.dataend));
            written_.notify_all();
            std::this_thread::sleep_for(std::chrono::milliseconds(30));
        }
    }

    cv::Mat next_frame() {
        const std::scoped_lock lock(mutex_);
        if (frames_++ < 0) {
            return in_grey(interruption_);
        }
        return in_grey(noise_ == Noise::added ? sensor_.with_noise(picture_) : picture_);
    }

    void send(const std::string& bytes) const {
        if (::write(fifo_.get(), bytes.data(), bytes.size()) != std::ssize(bytes)) {
            throw std::runtime_error("the FIFO does not take a frame");
        }
    }

    drivers::SimulatedReader sensor_{{.frame = size}};
    FileDescriptor fifo_;
    std::mutex mutex_;
    std::condition_variable written_;
    cv::Mat picture_ = cv::Mat::zeros(size, CV_8UC3);
    cv::Mat interruption_;
    Noise noise_ = Noise::added;
    int frames_ = 0;  ///< Of the current picture. Negative during an interruption.
    std::jthread writer_;
};

}  // namespace handspan::tests
