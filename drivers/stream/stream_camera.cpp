#include "drivers/stream/stream_camera.h"

#include <fmt/format.h>
#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <utility>

#include "drivers/live/faults.h"
#include "drivers/live/freeze_detector.h"
#include "drivers/stream/frame_parser.h"
#include "drivers/stream/growth_check.h"
#include "drivers/stream/stream_input.h"

namespace handspan::drivers::stream {
namespace {

using Clock = std::chrono::steady_clock;

/// Bounds how long a stop request goes unnoticed.
constexpr std::chrono::milliseconds read_timeout{50};
constexpr std::chrono::milliseconds reopen_period{400};
/// For a file of JPEG images, unless the settings give a rate.
constexpr double default_file_fps = 25;
constexpr double slowest_fps = 0.1;
constexpr double fastest_fps = 1000;
constexpr double silent_frames = 5;

/// The main loop of the stream's thread.
class StreamReader {
public:
    StreamReader(std::filesystem::path path, live::Options options, live::FrameMailbox& mailbox,
                 CameraLog log)
        : path_(std::move(path)),
          name_(StreamInput::name_of(path_)),
          options_(std::move(options)),
          mailbox_(&mailbox),
          log_(std::move(log)) {}

    void run(const std::stop_token& stop) {
        while (!stop.stop_requested()) {
            mailbox_->begin_attempt();
            try {
                step(stop);
            } catch (const StreamError& error) {
                fault_.emplace(CameraState::no_format, fmt::format("The stream {} {}", name_, error.what()));
                // A pipe is read on, so that its writer is not cut off. A file would only repeat the fault.
                if (input_ && input_->is_file()) {
                    input_.reset();
                }
            } catch (const CameraError& error) {
                fault_ = error;
                input_.reset();
            }
            if (fault_ && mailbox_->report_fault(*fault_)) {
                log_.warning(fault_->what());
            }
            if (mailbox_->take_new_overrides()) {
                mailbox_->report_controls({}, true);
            }
            if (!input_) {
                mailbox_->await_retry(stop, reopen_period);
            }
        }
    }

private:
    void step(const std::stop_token& stop) {
        if (!input_) {
            input_ = std::make_unique<StreamInput>(path_);
            begin_stream();
            // What was wrong with a file says nothing about the FIFO that has replaced it.
            fault_ = fault_ && !input_->is_file() ? no_writer() : fault_;
        }
        StreamInput& input = *input_;
        if (input.is_file() && !is_finished(input)) {
            std::this_thread::sleep_for(read_timeout);
        } else if (parser_.next(frame_)) {
            deliver(input, stop);
        } else if (const std::optional<ByteSpan> bytes = input.read(read_timeout)) {
            parser_.add(*bytes);
            note_progress(!bytes->empty());
            if (!has_writer_ && input.was_replaced()) {
                input_.reset();
            }
        } else {
            end_stream(input);
        }
        for (int dropped = parser_.take_dropped(); dropped > 0; --dropped) {
            mailbox_->count_dropped();
        }
    }

    /// Throws for a file that grows.
    bool is_finished(const StreamInput& file) {
        const GrowthCheck::Verdict verdict = growth_.verdict_on(file.descriptor(), Clock::now());
        if (verdict == GrowthCheck::Verdict::grows) {
            throw StreamError(
                "is a file that a program has been writing to, and not a FIFO, so its frames are old. Stop "
                "that "
                "program, remove the file, make a FIFO with mkfifo, and start the program again.");
        }
        return verdict == GrowthCheck::Verdict::finished;
    }

    void begin_stream() {
        parser_ = {};
        has_writer_ = has_frames_ = false;
        last_frame_ = Clock::now();
    }

    void end_stream(StreamInput& input) {
        if (input.is_file() && !has_frames_) {
            throw StreamError(
                "holds no whole frame. Save it as YUV4MPEG2 or MJPEG: ffmpeg -i VIDEO -f mjpeg FILE");
        }
        if (!input.is_file() && path_ == "-") {
            throw CameraError(CameraState::absent,
                              "Standard input has ended. Start the service again, with a program that writes "
                              "frames to it.");
        }
        if (!input.is_file() && !has_writer_) {
            // A pipe without a name ends again at once, so it is opened only after a pause.
            throw no_writer();
        }
        input.restart();
        begin_stream();
    }

    /// Finds the faults that only time shows. A wrong format stays the reported fault until a frame comes.
    void note_progress(bool got_bytes) {
        if (got_bytes && !std::exchange(has_writer_, true)) {
            last_frame_ = Clock::now();
        }
        const std::chrono::duration<double> silence = Clock::now() - last_frame_;
        if (fault_ && fault_->state() == CameraState::no_format) {
            return;
        }
        if (!has_writer_) {
            fault_ = no_writer();
        } else if (silence > options_.stall_time && silence.count() > silent_frames / fps()) {
            fault_.emplace(
                CameraState::failing,
                fmt::format("The program that writes to {} sends no whole frames. Check it and its camera.",
                            name_));
        }
    }

    void deliver(const StreamInput& input, const std::stop_token& stop) {
        // A file is a recording, and may well hold one picture.
        if (!input.is_file()) {
            freeze_.add_frame(frame_.format, frame_.bytes, Clock::now());
            if (freeze_.is_frozen()) {
                last_frame_ = Clock::now();
                fault_ = live::frozen("The stream " + name_);
                return;
            }
        }
        if (fault_ || frame_.format != format_) {
            format_ = frame_.format;
            fault_.reset();
            const std::string mode =
                fmt::format("{} {}", format_.layout == live::PixelLayout::mjpeg ? "MJPG" : "Y4M",
                            live::text_of(format_.stretched_size.value_or(format_.size)));
            mailbox_->report_ready(
                {.name = name_, .id = "stream:" + path_.string(), .mode = mode, .source = Source::stream});
            log_.info(fmt::format("{} streams {}", name_, mode));
        }
        if (input.is_file()) {
            const auto period =
                std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(1 / fps()));
            due_ = std::max(due_ + period, Clock::now());
            while (!stop.stop_requested() && Clock::now() < due_) {
                std::this_thread::sleep_until(std::min(due_, Clock::now() + read_timeout));
            }
        }
        has_frames_ = true;
        last_frame_ = Clock::now();
        mailbox_->put(format_, frame_.bytes, !input.is_file() && freeze_.is_repeat());
    }

    [[nodiscard]] CameraError no_writer() const {
        return {
            CameraState::absent,
            fmt::format(
                "No program writes frames to {}. Start one, such as ffmpeg, and it is picked up by itself.",
                name_)};
    }

    [[nodiscard]] double fps() const {
        return std::clamp(parser_.fps().value_or(options_.mode.fps.value_or(default_file_fps)), slowest_fps,
                          fastest_fps);
    }

    std::filesystem::path path_;
    std::string name_;
    live::Options options_;
    live::FrameMailbox* mailbox_;
    CameraLog log_;
    std::unique_ptr<StreamInput> input_;
    GrowthCheck growth_;
    live::FreezeDetector freeze_;
    FrameParser parser_;
    live::RawFrame frame_;
    live::FrameFormat format_;
    /// Is reported again and again until a frame comes, so that each new call learns of it.
    std::optional<CameraError> fault_;
    bool has_writer_ = false;
    bool has_frames_ = false;
    Clock::time_point last_frame_;
    Clock::time_point due_;
};

}  // namespace

StreamCamera::StreamCamera(const std::filesystem::path& path, const live::Options& options,
                           const CameraLog& log)
    : MailboxCamera(Source::stream, options.colour),
      thread_([this, path, options, log](const std::stop_token& stop) {
          StreamReader(path, options, mailbox(), log).run(stop);
      }) {
    ::pthread_setname_np(thread_.native_handle(), "stream");
    mailbox().await_first_report(std::chrono::seconds(1));
}

}  // namespace handspan::drivers::stream
