#include "drivers/v4l2/formats.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <string>
#include <utility>

#include "drivers/live/faults.h"

namespace handspan::drivers::v4l2 {
namespace {

using live::PixelLayout;

/// Ends the listing of a driver that never says that a list is over.
constexpr std::uint32_t max_listed = 255;
constexpr live::Interval assumed_interval = 333333;
const std::array<cv::Size, 4> usual_sizes = {{{640, 480}, {1280, 720}, {1280, 960}, {1920, 1080}}};

std::string name_of_fourcc(std::uint32_t fourcc) {
    std::string name;
    for (int shift = 0; shift < 32; shift += 8) {
        name += static_cast<char>(fourcc >> shift & 0x7F);
    }
    name.erase(name.find_last_not_of(' ') + 1);
    return fourcc >> 31 != 0 ? name + "-BE" : name;
}

std::uint32_t fourcc_named(std::string name) {
    name.resize(4, ' ');
    return v4l2_fourcc(name[0], name[1], name[2], name[3]);
}

cv::Size size_of(std::uint32_t width, std::uint32_t height) {
    return {cv::saturate_cast<int>(width), cv::saturate_cast<int>(height)};
}

/// 0 for a fraction that is no interval.
live::Interval interval_of(v4l2_fract seconds) {
    const double interval = live::intervals_per_second * seconds.numerator / seconds.denominator;
    return interval >= 1 && interval <= UINT32_MAX ? static_cast<live::Interval>(std::round(interval)) : 0;
}

/// 0 if the driver does not tell.
live::Interval current_interval(const VideoNode& node, v4l2_buf_type type) {
    v4l2_streamparm parameters = {.type = type};
    return node.attempt(VIDIOC_G_PARM, &parameters) == 0 ? interval_of(parameters.parm.capture.timeperframe)
                                                         : 0;
}

std::vector<cv::Size> sizes_in(const v4l2_frmsize_stepwise& range, std::optional<cv::Size> wanted) {
    const auto fits = [](int length, std::int64_t least, std::int64_t most, std::int64_t step) {
        return length >= least && length <= most && (length - least) % std::max<std::int64_t>(step, 1) == 0;
    };
    std::vector<cv::Size> sizes(usual_sizes.begin(), usual_sizes.end());
    for (const cv::Size other : {size_of(range.max_width, range.max_height), wanted.value_or(sizes[0])}) {
        if (std::ranges::count(sizes, other) == 0) {
            sizes.push_back(other);
        }
    }
    std::erase_if(sizes, [&](cv::Size size) {
        return !fits(size.width, range.min_width, range.max_width, range.step_width) ||
               !fits(size.height, range.min_height, range.max_height, range.step_height);
    });
    return sizes;
}

std::vector<cv::Size> sizes_of(const VideoNode& node, v4l2_buf_type type, std::uint32_t fourcc,
                               std::optional<cv::Size> wanted) {
    std::vector<cv::Size> sizes;
    for (v4l2_frmsizeenum item = {.pixel_format = fourcc};
         item.index < max_listed && node.attempt(VIDIOC_ENUM_FRAMESIZES, &item) == 0; ++item.index) {
        if (item.type != V4L2_FRMSIZE_TYPE_DISCRETE) {
            sizes = sizes_in(item.stepwise, wanted);
            break;
        }
        sizes.push_back(size_of(item.discrete.width, item.discrete.height));
    }
    // A capture card lists no sizes, and has the one of its signal. Both forms of a format start with the
    // size.
    if (v4l2_format current = {.type = type}; sizes.empty() && node.attempt(VIDIOC_G_FMT, &current) == 0) {
        sizes.push_back(size_of(current.fmt.pix.width, current.fmt.pix.height));
    }
    return sizes;
}

live::FrameSize with_intervals(const VideoNode& node, v4l2_buf_type type, std::uint32_t fourcc,
                               cv::Size size) {
    live::FrameSize frame = {.size = size};
    for (v4l2_frmivalenum item = {.pixel_format = fourcc,
                                  .width = static_cast<std::uint32_t>(size.width),
                                  .height = static_cast<std::uint32_t>(size.height)};
         item.index < max_listed && node.attempt(VIDIOC_ENUM_FRAMEINTERVALS, &item) == 0; ++item.index) {
        if (item.type != V4L2_FRMIVAL_TYPE_DISCRETE) {
            frame.intervals = {interval_of(item.stepwise.min), interval_of(item.stepwise.max)};
            if (frame.intervals[0] > 0 && frame.intervals[0] < frame.intervals[1]) {
                frame.step = item.type == V4L2_FRMIVAL_TYPE_STEPWISE
                                 ? std::max(interval_of(item.stepwise.step), 1U)
                                 : 1;
            }
            break;
        }
        frame.intervals.push_back(interval_of(item.discrete));
    }
    std::erase(frame.intervals, 0);
    if (frame.intervals.empty()) {
        const live::Interval current = current_interval(node, type);
        frame.intervals = {current != 0 ? current : assumed_interval};
    }
    return frame;
}

/// Sets format and size, and returns the stride of each memory plane.
std::vector<std::size_t> set_format(const VideoNode& node, v4l2_buf_type type, const live::Mode& mode) {
    const bool is_multiplanar = type == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    const std::uint32_t fourcc = fourcc_named(mode.format);
    v4l2_format format = {.type = type};
    // Both forms of a format start with the size, the pixel format and the interlacing.
    v4l2_pix_format& pixels = format.fmt.pix;
    // A format that is already set keeps its stride and interlacing, which the hardware's set-up may need.
    if (node.attempt(VIDIOC_G_FMT, &format) != 0 || pixels.pixelformat != fourcc ||
        size_of(pixels.width, pixels.height) != mode.size) {
        format.fmt = {};
        pixels.width = mode.size.width;
        pixels.height = mode.size.height;
        pixels.pixelformat = fourcc;
    }
    const int error = node.attempt(VIDIOC_S_FMT, &format);
    node.check(error == EINVAL ? 0 : error, "accept a format");
    const bool is_one_picture = pixels.field == V4L2_FIELD_ANY || pixels.field == V4L2_FIELD_NONE ||
                                V4L2_FIELD_IS_INTERLACED(pixels.field);
    if (error != 0 || pixels.pixelformat != fourcc || size_of(pixels.width, pixels.height) != mode.size ||
        !is_one_picture) {
        throw live::modes_refused(node.name());
    }
    std::vector<std::size_t> strides = {is_multiplanar ? format.fmt.pix_mp.plane_fmt[0].bytesperline
                                                       : pixels.bytesperline};
    for (int i = 1; is_multiplanar && i < std::min<int>(format.fmt.pix_mp.num_planes, VIDEO_MAX_PLANES);
         ++i) {
        strides.push_back(format.fmt.pix_mp.plane_fmt[i].bytesperline);
    }
    return strides;
}

void set_interval(const VideoNode& node, v4l2_buf_type type, live::Mode& mode) {
    v4l2_streamparm parameters = {.type = type};
    parameters.parm.capture.timeperframe = {mode.interval,
                                            static_cast<std::uint32_t>(live::intervals_per_second)};
    // A camera with one frame rate has no way to set it.
    node.attempt(VIDIOC_S_PARM, &parameters);
    const live::Interval current = current_interval(node, type);
    mode.interval = current != 0 ? current : mode.interval;
}

std::vector<PlaneLayout> planes_of(const live::Mode& mode, const std::vector<std::size_t>& strides) {
    const std::size_t width = mode.size.width;
    const std::size_t height = mode.size.height;
    const bool has_chroma_planes = mode.layout == PixelLayout::nv12 || mode.layout == PixelLayout::i420;
    const std::size_t row_bytes = has_chroma_planes || mode.layout == PixelLayout::grey ? width : 2 * width;
    std::vector<PlaneLayout> planes = {{0, 0, std::max(strides[0], row_bytes), row_bytes, height}};
    // NV12 has one chroma plane with the luma's stride, and I420 has two with half of it.
    const std::size_t count = mode.layout == PixelLayout::i420 ? 2 : 1;
    for (std::size_t i = 1; has_chroma_planes && i <= count; ++i) {
        const PlaneLayout last = planes.back();
        planes.push_back(
            i < strides.size()
                ? PlaneLayout{i, 0, std::max(strides[i], width / count), width / count, height / 2}
                : PlaneLayout{last.memory_plane, last.offset + last.stride * last.rows,
                              planes[0].stride / count, width / count, height / 2});
    }
    return planes;
}

}  // namespace

std::vector<live::Format> formats_of(const VideoNode& node, v4l2_buf_type type,
                                     std::optional<cv::Size> wanted) {
    std::vector<live::Format> formats;
    for (v4l2_fmtdesc item = {.type = type};
         item.index < max_listed && node.attempt(VIDIOC_ENUM_FMT, &item) == 0; ++item.index) {
        live::Format& format = formats.emplace_back(live::Format{
            static_cast<std::uint8_t>(item.index), live::v4l2_format(name_of_fourcc(item.pixelformat))});
        for (const cv::Size size : sizes_of(node, type, item.pixelformat, wanted)) {
            format.sizes.push_back(with_intervals(node, type, item.pixelformat, size));
        }
    }
    return formats;
}

std::vector<PlaneLayout> set_mode(const VideoNode& node, v4l2_buf_type type, live::Mode& mode) {
    const std::vector<std::size_t> strides = set_format(node, type, mode);
    set_interval(node, type, mode);
    // Linux calls Intel's infrared format Y10 also where it has 8 bits.
    if (mode.layout == PixelLayout::grey16 && std::cmp_equal(strides[0], mode.size.width)) {
        mode.layout = PixelLayout::grey;
    }
    return mode.layout == PixelLayout::mjpeg ? std::vector<PlaneLayout>() : planes_of(mode, strides);
}

}  // namespace handspan::drivers::v4l2
