#include "codecs/picture_jpeg.h"

#include <opencv2/imgproc.hpp>

#include "codecs/sample_codecs.h"

namespace handspan::codecs {

Bytes picture_jpeg(cv::Mat1b picture, std::size_t max_size) {
    constexpr int lowest_quality = 20;
    Bytes file;
    for (const int quality : {85, 65, 40, lowest_quality}) {
        if (quality == lowest_quality) {
            // Only noise gets this far, and no quality makes that small enough.
            cv::Mat1b blurred;
            cv::blur(picture, blurred, {5, 5});
            picture = blurred;
        }
        file = jpeg_at_quality(picture, quality);
        if (file.size() <= max_size) {
            break;
        }
    }
    return file;
}

}  // namespace handspan::codecs
