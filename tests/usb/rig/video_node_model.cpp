#include "tests/usb/rig/video_node_model.h"

#include <sys/ioctl.h>

#include <fstream>
#include <span>
#include <thread>
#include <utility>

#include "tests/usb/rig/ioctl_data.h"

namespace handspan::tests {
namespace {

const cv::Size video_size(640, 480);
constexpr std::uint32_t plane_size = 1 << 20;
constexpr std::uint32_t buffer_size = 2 * plane_size;
/// A second memory plane starts with this many bytes that are no pixels.
constexpr std::uint32_t chroma_data_offset = 128;

Bytes padded(ByteSpan rows, std::size_t row_bytes, std::size_t padding) {
    Bytes out;
    for (; !rows.empty(); rows = rows.subspan(row_bytes)) {
        append(out, rows.first(row_bytes));
        out.resize(out.size() + padding, 0xFF);
    }
    return out;
}

}  // namespace

VideoNodeModel::VideoNodeModel(VideoBehaviour behaviour, std::filesystem::path file,
                               std::filesystem::path class_entry)
    : behaviour_(std::move(behaviour)),
      file_(std::move(file)),
      class_entry_(std::move(class_entry)),
      handler_(umockdev_ioctl_base_new(), g_object_unref),
      controls_{{V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_APERTURE_PRIORITY},
                {V4L2_CID_EXPOSURE_ABSOLUTE, 156},
                {V4L2_CID_FOCUS_AUTO, 1},
                {V4L2_CID_FOCUS_ABSOLUTE, 70},
                {V4L2_CID_POWER_LINE_FREQUENCY, 2}} {
    const cv::Mat hand = picture_of(Scene::right_hand, video_size);
    for (int variant = 0; variant < frame_variants; ++variant) {
        frames_.push_back(planes_of(variant_of(hand, variant)));
    }
    frames_.push_back(planes_of(picture_of(Scene::left_hand, video_size)));
    std::ofstream(file_).seekp(std::streamoff{8} * buffer_size).put(0);
    g_signal_connect_data(handler_.get(), "handle-ioctl", reinterpret_cast<GCallback>(on_ioctl), this,
                          nullptr, G_CONNECT_DEFAULT);
}

void VideoNodeModel::unplug() {
    const std::scoped_lock lock(mutex_);
    gone_ = true;
    std::filesystem::remove_all(class_entry_);
    std::filesystem::remove(file_);
}

void VideoNodeModel::stop_failing() {
    const std::scoped_lock lock(mutex_);
    behaviour_.failures.clear();
}

int VideoNodeModel::control(std::uint32_t id) const {
    const std::scoped_lock lock(mutex_);
    return controls_.at(id);
}

v4l2_buf_type VideoNodeModel::type() const {
    return behaviour_.is_multiplanar ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

std::uint32_t VideoNodeModel::stride() const {
    return video_size.width * (behaviour_.format == "YUYV" ? 2 : 1) + behaviour_.padding;
}

std::vector<Bytes> VideoNodeModel::planes_of(const cv::Mat& picture) const {
    const std::map<std::string, std::string> packings = {{"NM12", "NV12"}, {"Y10 ", "GREY"}};
    const std::string& format = behaviour_.format;
    const Bytes frame = frame_of(picture, packings.contains(format) ? packings.at(format) : format);
    if (format == "MJPG") {
        return {frame};
    }
    const std::size_t padding = behaviour_.padding;
    const std::size_t row = stride() - padding;
    const std::size_t halves = format == "YU12" ? 2 : 1;
    Bytes luma = padded(ByteSpan(frame).first(row * video_size.height), row, padding);
    Bytes chroma = padded(ByteSpan(frame).subspan(row * video_size.height), row / halves, padding / halves);
    if (format == "NM12") {
        chroma.insert(chroma.begin(), chroma_data_offset, 0xFF);
        return {luma, chroma};
    }
    append(luma, chroma);
    return {luma};
}

gboolean VideoNodeModel::on_ioctl(UMockdevIoctlBase* /*handler*/, UMockdevIoctlClient* client,
                                  gpointer self) {
    const int error = static_cast<VideoNodeModel*>(self)->answer(client);
    if (error == EAGAIN) {
        // The mocked node always polls as ready, so this sets the frame rate.
        std::this_thread::sleep_for(std::chrono::milliseconds(30));
    }
    umockdev_ioctl_client_complete(client, error == 0 ? 0 : -1, error);
    return TRUE;
}

int VideoNodeModel::answer(UMockdevIoctlClient* client) {
    const std::scoped_lock lock(mutex_);
    const gulong request = umockdev_ioctl_client_get_request(client);
    if (gone_ || behaviour_.failures.contains(request)) {
        return gone_ ? ENODEV : behaviour_.failures.at(request);
    }
    const auto data = resolve(umockdev_ioctl_client_get_arg(client), 0, _IOC_SIZE(request));
    switch (request) {
        case VIDIOC_REQBUFS:
            queued_.clear();
            return 0;
        case VIDIOC_STREAMON:
        case VIDIOC_STREAMOFF:
            return 0;
        case VIDIOC_QUERYBUF:
        case VIDIOC_QBUF:
        case VIDIOC_DQBUF:
            return exchange_buffer(request, data.get());
        case VIDIOC_ENUM_FRAMEINTERVALS:
        case VIDIOC_G_PARM:
        case VIDIOC_S_PARM:
            return choose_rate(request, data->data);
        case VIDIOC_QUERYCTRL:
        case VIDIOC_G_CTRL:
        case VIDIOC_S_CTRL:
            return adjust(request, data->data);
        default:
            return describe(request, data->data);
    }
}

int VideoNodeModel::describe(unsigned long request, void* argument) const {
    const std::string& name = behaviour_.format;
    const std::uint32_t fourcc = v4l2_fourcc(name[0], name[1], name[2], name[3]);
    const bool is_first = *static_cast<std::uint32_t*>(argument) == 0;
    if (request == VIDIOC_QUERYCAP) {
        const int video = behaviour_.is_multiplanar ? V4L2_CAP_VIDEO_CAPTURE_MPLANE : V4L2_CAP_VIDEO_CAPTURE;
        // Every model claims to be on USB, as a loopback device can.
        auto& answer = *static_cast<v4l2_capability*>(argument);
        answer = {.bus_info = "usb-0000:00:14.0-2",
                  .capabilities = V4L2_CAP_DEVICE_CAPS | V4L2_CAP_VIDEO_CAPTURE,
                  .device_caps =
                      static_cast<std::uint32_t>(V4L2_CAP_STREAMING | behaviour_.further_capabilities |
                                                 (behaviour_.is_metadata ? V4L2_CAP_META_CAPTURE : video))};
        std::ranges::copy(behaviour_.driver, std::begin(answer.driver));
    } else if (request == VIDIOC_ENUM_FMT && is_first) {
        static_cast<v4l2_fmtdesc*>(argument)->pixelformat = fourcc;
    } else if (request == VIDIOC_ENUM_FRAMESIZES && is_first) {
        static_cast<v4l2_frmsizeenum*>(argument)->type = V4L2_FRMSIZE_TYPE_STEPWISE;
        static_cast<v4l2_frmsizeenum*>(argument)->stepwise = {160, 640, 160, 120, 480, 120};
    } else if (request == VIDIOC_S_FMT && behaviour_.is_multiplanar) {
        static_cast<v4l2_format*>(argument)->fmt.pix_mp = {640,
                                                           480,
                                                           fourcc,
                                                           V4L2_FIELD_NONE,
                                                           0,
                                                           {{0, stride()}, {0, stride()}},
                                                           static_cast<std::uint8_t>(frames_[0].size())};
    } else if (request == VIDIOC_S_FMT) {
        static_cast<v4l2_format*>(argument)->fmt.pix = {640, 480, fourcc, V4L2_FIELD_NONE, stride()};
    } else {
        return EINVAL;
    }
    return 0;
}

int VideoNodeModel::choose_rate(unsigned long request, void* argument) {
    if (request == VIDIOC_ENUM_FRAMEINTERVALS) {
        auto& item = *static_cast<v4l2_frmivalenum*>(argument);
        item.type = V4L2_FRMIVAL_TYPE_DISCRETE;
        item.discrete = {item.index + 1, 30};
        return item.index < 2 ? 0 : EINVAL;
    }
    v4l2_fract& interval = static_cast<v4l2_streamparm*>(argument)->parm.capture.timeperframe;
    fps_ = request == VIDIOC_S_PARM ? cvRound(1.0 * interval.denominator / interval.numerator) : fps_;
    interval = {1, fps_};
    return 0;
}

int VideoNodeModel::adjust(unsigned long request, void* argument) {
    auto& control = *static_cast<v4l2_control*>(argument);
    if (!controls_.contains(control.id)) {
        return EINVAL;
    }
    if (request == VIDIOC_QUERYCTRL) {
        *static_cast<v4l2_queryctrl*>(argument) = {.id = control.id, .maximum = 250, .step = 1};
    } else if (request == VIDIOC_G_CTRL) {
        control.value = cached_controls_.try_emplace(control.id, controls_[control.id]).first->second;
    } else if (control.id == V4L2_CID_FOCUS_ABSOLUTE && controls_[V4L2_CID_FOCUS_AUTO] != 0) {
        return EACCES;
    } else {
        if (control.id == V4L2_CID_FOCUS_AUTO && control.value < controls_[control.id]) {
            controls_[V4L2_CID_FOCUS_ABSOLUTE] = behaviour_.settled_focus;
        }
        controls_[control.id] = cached_controls_[control.id] = control.value;
    }
    return 0;
}

int VideoNodeModel::exchange_buffer(unsigned long request, UMockdevIoctlData* argument) {
    auto& buffer = *reinterpret_cast<v4l2_buffer*>(argument->data);
    if (buffer.type != type() || request == VIDIOC_QBUF) {
        queued_.push_back(buffer.index);
        return buffer.type == type() ? 0 : EINVAL;
    }
    // Each frame is followed by one call that finds none.
    const int call = request == VIDIOC_DQBUF ? calls_for_frames_++ : 0;
    if (request == VIDIOC_DQBUF) {
        if (queued_.empty() || call % 2 == 1 || (behaviour_.loses_all_frames && fps_ == 30)) {
            return EAGAIN;
        }
        buffer.index = queued_.front();
        queued_.pop_front();
        buffer.sequence = sequence_;
        sequence_ += 1 + (fps_ == 30 ? behaviour_.silent_losses : 0);
    }
    const bool is_damaged = behaviour_.damages_frames && call % 4 == 2;
    const bool is_short = is_damaged && call % 8 == 2;
    buffer.flags = is_damaged && !is_short ? V4L2_BUF_FLAG_ERROR : 0;
    std::vector<v4l2_plane> planes;
    std::ofstream file(file_, std::ios::in);
    for (const Bytes& bytes : frames_.at(is_damaged ? frame_variants : call / 2 % frame_variants)) {
        const auto offset =
            static_cast<std::uint32_t>(buffer.index * buffer_size + planes.size() * plane_size);
        file.seekp(offset) << as_text(bytes);
        planes.push_back({static_cast<std::uint32_t>(bytes.size() / (is_short ? 2 : 1)),
                          plane_size,
                          {offset},
                          planes.empty() ? 0 : chroma_data_offset});
    }
    if (behaviour_.is_multiplanar) {
        const auto listed = resolve(argument, offsetof(v4l2_buffer, m), planes.size() * sizeof(v4l2_plane));
        std::ranges::copy(planes, reinterpret_cast<v4l2_plane*>(listed->data));
        buffer.length = planes.size();
    } else {
        buffer.bytesused = planes[0].bytesused;
        buffer.length = plane_size;
        buffer.m.offset = planes[0].m.mem_offset;
    }
    return 0;
}

}  // namespace handspan::tests
