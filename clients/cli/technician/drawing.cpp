#include "clients/cli/technician/drawing.h"

#include <array>
#include <iomanip>
#include <sstream>

namespace handspan::cli {

std::string as_pdf(const Drawing& drawing) {
    constexpr double points_per_mm = 72 / 25.4;
    const cv::Size2d page = drawing.page * points_per_mm;
    std::ostringstream marks;
    marks << std::fixed << points_per_mm << " 0 0 " << points_per_mm << " 0 0 cm\n" << std::setprecision(3);
    for (const cv::Rect2d& box : drawing.boxes) {
        marks << box.x << ' ' << drawing.page.height - box.br().y << ' ' << box.width << ' ' << box.height
              << " re f\n";
    }
    for (const auto& [start, text, size_mm] : drawing.labels) {
        marks << "BT /F " << size_mm << " Tf " << start.x << ' ' << drawing.page.height - start.y << " Td ("
              << text << ") Tj ET\n";
    }
    const std::array<std::string, 5> objects = {
        "<< /Type /Catalog /Pages 2 0 R /ViewerPreferences << /PrintScaling /None >> >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 " + std::to_string(page.width) + " " +
            std::to_string(page.height) + "] /Contents 4 0 R /Resources << /Font << /F 5 0 R >> >> >>",
        "<< /Length " + std::to_string(marks.str().size()) + " >>\nstream\n" + marks.str() + "\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>"};
    std::ostringstream file;
    std::ostringstream offsets;
    file << "%PDF-1.6\n";
    for (std::size_t i = 0; i < objects.size(); ++i) {
        offsets << std::setfill('0') << std::setw(10) << file.tellp() << " 00000 n \n";
        file << i + 1 << " 0 obj\n" << objects[i] << "\nendobj\n";
    }
    const std::streamoff table = file.tellp();
    file << "xref\n0 6\n0000000000 65535 f \n"
         << offsets.str() << "trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n"
         << table << "\n%%EOF\n";
    return file.str();
}

std::string as_svg(const Drawing& drawing) {
    const auto [width, height] = drawing.page;
    std::ostringstream file;
    file << R"(<svg xmlns="http://www.w3.org/2000/svg" font-family="Helvetica, Arial, sans-serif" width=")"
         << width << R"(mm" height=")" << height << R"(mm" viewBox="0 0 )" << width << ' ' << height
         << "\">\n"
         << R"(<rect width="100%" height="100%" fill="white"/>)" << '\n';
    for (const cv::Rect2d& box : drawing.boxes) {
        file << "<rect x=\"" << box.x << "\" y=\"" << box.y << "\" width=\"" << box.width << "\" height=\""
             << box.height << "\"/>\n";
    }
    for (const auto& [start, text, size_mm] : drawing.labels) {
        file << "<text x=\"" << start.x << "\" y=\"" << start.y << "\" font-size=\"" << size_mm << "\">"
             << text << "</text>\n";
    }
    return file.str() + "</svg>\n";
}

}  // namespace handspan::cli
