#include "clients/cli/show/silhouette_file.h"

#include <opencv2/imgproc.hpp>
#include <sstream>

#include "clients/cli/record_files.h"
#include "codecs/image_file.h"
#include "imaging/outline/drawing.h"

namespace handspan::cli {
namespace {

constexpr int largest_png_side = 2000;

/// At true size, if the view states its resolution.
std::string svg_of(const proto::View& view) {
    std::vector<cv::Point> points;
    points.reserve(view.silhouette.size());
    for (const proto::Point point : view.silhouette) {
        points.emplace_back(point.x, -point.y);
    }
    const cv::Rect bounds = cv::boundingRect(points);
    const int margin = 2 + std::max(bounds.width, bounds.height) / 40;
    const cv::Rect box = bounds - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin);

    std::ostringstream svg;
    svg << R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox=")" << box.x << ' ' << box.y << ' ' << box.width
        << ' ' << box.height << '"';
    if (view.resolution_ppcm > 0) {
        svg << " width=\"" << 10.0 * box.width / view.resolution_ppcm << "mm\" height=\""
            << 10.0 * box.height / view.resolution_ppcm << "mm\"";
    }
    svg << ">\n<title>Hand silhouette; the dot is its start</title>\n"
        << R"(<polyline fill="#d7e1f0" stroke="#14325a" points=")";
    for (const cv::Point point : points) {
        svg << point.x << ',' << point.y << ' ';
    }
    svg << "\"/>\n"
        << R"(<circle cx="0" cy="0" fill="#dc2828" r=")" << margin / 2 << "\"/>\n</svg>\n";
    return svg.str();
}

}  // namespace

void write_silhouette(const std::filesystem::path& path, const proto::View& view) {
    if (extension_of(path) == ".svg") {
        write_file(path, svg_of(view));
    } else if (extension_of(path) == ".png") {
        codecs::write_png(path, imaging::draw_silhouette(view.silhouette, largest_png_side));
    } else {
        throw FileError(path, "the extension chooses the kind of picture. End the name in .png or .svg.");
    }
}

}  // namespace handspan::cli
