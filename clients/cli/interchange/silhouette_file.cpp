#include "clients/cli/interchange/silhouette_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <string>
#include <vector>

#include "clients/cli/interchange/record_files.h"
#include "codecs/image_file.h"
#include "imaging/outline/drawing.h"

namespace handspan::cli {
namespace {

constexpr int largest_png_side = 2000;

/// The SVG is at true size if the view states its resolution.
std::string svg_of(const proto::View& view) {
    std::vector<cv::Point> points;
    points.reserve(view.silhouette.size());
    for (const proto::Point point : view.silhouette) {
        points.emplace_back(point.x, -point.y);
    }
    const cv::Rect bounds = cv::boundingRect(points);
    const int margin = 2 + std::max(bounds.width, bounds.height) / 40;
    const cv::Rect box = bounds - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin);

    std::string svg = fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="{} {} {} {}")", box.x,
                                  box.y, box.width, box.height);
    if (view.resolution_ppcm > 0) {
        svg += fmt::format(R"( width="{:g}mm" height="{:g}mm")", 10.0 * box.width / view.resolution_ppcm,
                           10.0 * box.height / view.resolution_ppcm);
    }
    svg += ">\n<title>Hand silhouette; the dot is its start</title>\n";
    svg += R"(<polyline fill="#d7e1f0" stroke="#14325a" points=")";
    for (const cv::Point point : points) {
        svg += fmt::format("{},{} ", point.x, point.y);
    }
    svg += "\"/>\n";
    svg += fmt::format(R"(<circle cx="0" cy="0" fill="#dc2828" r="{}"/>)", margin / 2);
    return svg + "\n</svg>\n";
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
