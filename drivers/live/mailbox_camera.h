#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "drivers/live/frame_mailbox.h"

namespace handspan::drivers::live {

/// The consumer's side of a live camera. It takes the raw frames that another thread puts into a
/// FrameMailbox, and decodes only those that next_frame() returns.
class MailboxCamera : public Camera {
public:
    /// Without `colour`, frames are always grey.
    MailboxCamera(Source source, bool colour)
        : mailbox_(std::make_shared<FrameMailbox>(source)), allows_colour_(colour) {}

    [[nodiscard]] CameraStatus status() const override { return mailbox_->status(); }
    void prompt(Prompt prompt) override;
    cv::Mat next_frame(std::chrono::milliseconds timeout) override;
    void set_decoding(const Decoding& decoding) override { decoding_ = decoding; }
    cv::Mat last_frame(const Decoding& decoding) override;
    void skip_repeats_of_last_frame() override { skipped_picture_ = frame_.picture_number; }
    [[nodiscard]] bool skipped_colour() const override { return allows_colour_ && decoder_.skipped_colour(); }
    void override_controls(const ControlOverrides& controls) override {
        mailbox_->override_controls(controls);
    }

protected:
    FrameMailbox& mailbox() { return *mailbox_; }
    /// For a thread that may outlive this camera.
    [[nodiscard]] std::shared_ptr<FrameMailbox> shared_mailbox() const { return mailbox_; }

private:
    bool passes_over_frame();

    std::shared_ptr<FrameMailbox> mailbox_;
    bool allows_colour_;
    Decoding decoding_;
    std::chrono::steady_clock::time_point last_decoded_;
    std::size_t passed_over_ = 0;  ///< Frames since the one that was last decoded.
    Prompt prompt_ = Prompt::nothing;
    int undecodable_in_a_row_ = 0;
    RawFrame frame_;
    std::optional<std::uint64_t> skipped_picture_;
    FrameDecoder decoder_;
    std::string camera_id_;
};

}  // namespace handspan::drivers::live
