#include "tests/usb/rig/sensor.h"

#include <turbojpeg.h>

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

Bytes bytes_of(const cv::Mat& pixels) {
    return {pixels.datastart, pixels.dataend};
}

Bytes jpeg_of(const cv::Mat& picture) {
    const std::unique_ptr<void, int (*)(void*)> encoder(tjInitCompress(), tjDestroy);
    Bytes jpeg(tjBufSize(picture.cols, picture.rows, TJSAMP_422));
    unsigned char* start = jpeg.data();
    unsigned long size = jpeg.size();
    tjCompress2(encoder.get(), picture.data, picture.cols, 0, picture.rows, TJPF_BGR, &start, &size,
                TJSAMP_422, 90, TJFLAG_NOREALLOC);
    jpeg.resize(size);
    return jpeg;
}

cv::Mat interleaved(const cv::Mat& first, const cv::Mat& second) {
    cv::Mat both;
    cv::merge(std::vector{first, second}, both);
    return both;
}

}  // namespace

cv::Mat picture_of(Scene scene, cv::Size size) {
    const float scale =
        std::min(static_cast<float>(size.width) / 1280, static_cast<float>(size.height) / 960);
    drivers::SimulatedReader reader({.frame = size, .ppcm = 45 * scale});
    if (scene == Scene::dim_board) {
        return reader.with_noise(reader.board_picture({}, 150));
    }
    const bool has_hand = scene == Scene::right_hand || scene == Scene::left_hand;
    const cv::Mat picture = reader.with_noise(has_hand ? reader.picture({1, 1}) : reader.empty_picture());
    if (scene == Scene::dark || scene == Scene::dim_and_empty) {
        return scene == Scene::dark ? cv::Mat(picture / 20) : cv::Mat(picture + cv::Scalar::all(40));
    }
    return scene == Scene::left_hand ? mirrored(picture) : picture;
}

cv::Mat variant_of(const cv::Mat& picture, int variant) {
    cv::Mat changed = picture.clone();
    changed(cv::Rect(0, 0, 16, 8)) += cv::Scalar::all(3 * variant);
    return changed;
}

Bytes frame_of(const cv::Mat& picture, const std::string& format) {
    if (format == "MJPG" || format == "GREY") {
        return format == "MJPG" ? jpeg_of(picture) : bytes_of(in_grey(picture));
    }
    cv::Mat planes;
    if (format == "Y16" || format == "Y10") {
        in_grey(picture).convertTo(planes, CV_16U, format == "Y16" ? 257 : 4);
        return bytes_of(planes);
    }
    cv::cvtColor(picture, planes, cv::COLOR_BGR2YUV_I420);
    if (format == "YU12") {
        return bytes_of(planes);
    }
    const cv::Mat luma = planes.rowRange(0, picture.rows);
    const cv::Mat halves(picture.rows, picture.cols / 2, CV_8U, planes.ptr(picture.rows));
    cv::Mat chroma =
        interleaved(halves.rowRange(0, picture.rows / 2), halves.rowRange(picture.rows / 2, picture.rows))
            .reshape(1);
    if (format == "NV12") {
        cv::vconcat(luma.clone(), chroma, planes);
        return bytes_of(planes);
    }
    cv::resize(chroma, chroma, picture.size(), 0, 0, cv::INTER_NEAREST);
    return bytes_of(format == "YUYV" ? interleaved(luma, chroma) : interleaved(chroma, luma));
}

Bytes without_huffman_tables(const Bytes& jpeg) {
    Bytes out(jpeg.begin(), jpeg.begin() + 2);
    auto at = jpeg.begin() + 2;
    for (; at[1] != 0xDA; at += 2 + (at[2] << 8 | at[3])) {
        if (at[1] != 0xC4) {
            out.insert(out.end(), at, at + 2 + (at[2] << 8 | at[3]));
        }
    }
    out.insert(out.end(), at, jpeg.end());
    return out;
}

}  // namespace handspan::tests
