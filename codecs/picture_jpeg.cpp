#include "codecs/picture_jpeg.h"

#include <turbojpeg.h>

#include <memory>
#include <opencv2/imgproc.hpp>
#include <stdexcept>

namespace handspan::codecs {

Bytes picture_jpeg(cv::Mat1b picture, std::size_t max_size) {
    constexpr int lowest_quality = 20;
    const std::unique_ptr<void, int (*)(void*)> encoder(tjInitCompress(), tjDestroy);
    Bytes file(tjBufSize(picture.cols, picture.rows, TJSAMP_GRAY));
    std::uint8_t* start = file.data();
    unsigned long size = 0;
    for (const int quality : {85, 65, 40, lowest_quality}) {
        if (quality == lowest_quality) {
            // Only noise gets this far, and no quality makes that small enough.
            cv::Mat1b blurred;
            cv::blur(picture, blurred, {5, 5});
            picture = blurred;
        }
        if (tjCompress2(encoder.get(), picture.data, picture.cols, static_cast<int>(picture.step),
                        picture.rows, TJPF_GRAY, &start, &size, TJSAMP_GRAY, quality,
                        TJFLAG_NOREALLOC) != 0) {
            throw std::runtime_error(tjGetErrorStr2(encoder.get()));
        }
        if (size <= max_size) {
            break;
        }
    }
    file.resize(size);
    return file;
}

}  // namespace handspan::codecs
