#include "tests/usb/rig/camera_descriptors.h"

#include <cstdint>
#include <vector>

namespace handspan::tests {
namespace {

struct Number {
    int value;
    int size;
    Number(int number, int bytes = 1) : value(number), size(bytes) {}  // NOLINT(*-explicit-*)
};

void put(Bytes& out, int type, const std::vector<Number>& fields) {
    const std::size_t start = out.size();
    out.insert(out.end(), {0, static_cast<std::uint8_t>(type)});
    for (const Number& field : fields) {
        for (int i = 0; i < field.size; ++i) {
            out.push_back(static_cast<std::uint8_t>(i < 4 ? field.value >> (8 * i) : 0));
        }
    }
    out[start] = static_cast<std::uint8_t>(out.size() - start);
}

void put_formats(Bytes& out, const CameraDescriptors& camera) {
    put(out, 0x24, {1, static_cast<int>(camera.formats.size()), {0, 2}, 0x81, 0, 3, 0, 0, 0, 0});
    int format_index = 0;
    for (const std::string& format : camera.formats) {
        const bool jpeg = format == "MJPG";
        std::vector<Number> fields = {jpeg ? 6 : 4, ++format_index, static_cast<int>(camera.sizes.size())};
        if (!jpeg) {
            std::string guid("\0\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 16);
            guid.replace(0, format.size(), format);
            fields.insert(fields.end(), guid.begin(), guid.end());
        }
        fields.insert(fields.end(), {jpeg ? 1 : camera.bits_per_pixel, 1, {0, 4}});
        put(out, 0x24, fields);

        int frame_index = 0;
        for (const cv::Size size : camera.sizes) {
            fields = {jpeg ? 7 : 5,
                      ++frame_index,
                      0,
                      {size.width, 2},
                      {size.height, 2},
                      {0, 8},
                      {size.area() * 2, 4},
                      {10'000'000 / camera.rates[0], 4},
                      static_cast<int>(camera.rates.size())};
            for (const int rate : camera.rates) {
                fields.emplace_back(10'000'000 / rate, 4);
            }
            put(out, 0x24, fields);
        }
    }
}

void put_isochronous_settings(Bytes& out, const CameraDescriptors& camera) {
    int setting = 0;
    for (const int bytes : camera.packets) {
        const int transactions = (bytes + 1023) / 1024;
        put(out, 4, {1, ++setting, 1, 0x0E, 2, 0, 0});
        if (camera.super_speed) {
            put(out, 5, {0x81, 5, {1024, 2}, 1});
            put(out, 0x30, {(transactions - 1) % 16, (transactions - 1) / 16, {bytes, 2}});
        } else {
            put(out, 5, {0x81, 5, {(transactions - 1) << 11 | bytes / transactions, 2}, 1});
        }
    }
}

}  // namespace

Bytes CameraDescriptors::bytes() const {
    Bytes body;
    put(body, 0x0B, {0, 2, 0x0E, 3, 0, 0});
    put(body, 4, {0, 0, has_status_endpoint ? 1 : 0, 0x0E, 1, 0, 0});
    put(body, 0x24, {1, {version, 2}, {51, 2}, {0, 4}, 1, 1});
    put(body, 0x24, {2, terminal_id, {0x0201, 2}, {0, 8}, 3, {has_controls ? 0x2002A : 0, 3}});
    put(body, 0x24, {5, processing_id, terminal_id, {0, 2}, 2, {has_controls ? 0x1640 : 0, 2}, 0});
    put(body, 0x24, {3, 3, {0x0101, 2}, 0, processing_id, 0});
    if (has_status_endpoint) {
        put(body, 5, {0x83, 3, {16, 2}, 8});
    }

    put(body, 4, {1, 0, packets.empty() ? 1 : 0, 0x0E, 2, 0, 0});
    Bytes endpoint;
    if (packets.empty()) {
        put(endpoint, 5, {0x81, 2, {super_speed ? 1024 : 512, 2}, 0});
    }
    if (packets.empty() && super_speed) {
        put(endpoint, 0x30, {15, 0, {0, 2}});
    }
    const auto before_formats = std::ssize(body);
    put_formats(body, *this);
    body.insert(endpoint_first ? body.begin() + before_formats : body.end(), endpoint.begin(),
                endpoint.end());
    put_isochronous_settings(body, *this);

    Bytes all;
    put(all, 1,
        {{super_speed ? 0x300 : 0x200, 2},
         0xEF,
         2,
         1,
         64,
         {0x1209, 2},
         {product, 2},
         {0x100, 2},
         0,
         1,
         2,
         1});
    put(all, 2, {{static_cast<int>(body.size()) + 9, 2}, 2, 1, 0, 0x80, 250});
    all.insert(all.end(), body.begin(), body.end());
    return all;
}

}  // namespace handspan::tests
