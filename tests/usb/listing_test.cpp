#include <algorithm>
#include <boost/json/parse.hpp>
#include <string>
#include <vector>

#include "tests/usb/rig/bus.h"

namespace handspan::tests {
namespace {

using testing::AllOf;
using testing::HasSubstr;

json::array names_and_sizes(const json::object& report) {
    json::array formats;
    for (const json::value& format : report.at("formats").as_array()) {
        formats.push_back({{"name", format.at("name")}, {"sizes", format.at("sizes")}});
    }
    return formats;
}

TEST(Cameras, RealDumpsGiveWhatLinuxLists) {
    SKIP_WITHOUT(shared("data/usb"));
    const json::object linux_lists = json::parse(contents(shared("data/usb/linux-formats.json"))).as_object();
    ASSERT_FALSE(linux_lists.empty());
    for (const auto& [file, formats] : linux_lists) {
        const auto [status, report] =
            handspan_json("cameras --descriptors " + (shared("data/usb") / std::string(file)).string());
        EXPECT_EQ(status, 0) << file;
        EXPECT_EQ(names_and_sizes(report), formats) << file;
    }
}

TEST(Cameras, ListsWhatIsConnectedWithoutOpeningIt) {
    Bus bus;
    const std::string command = bus.environment() + " " + program("handspan") + " cameras";
    EXPECT_EQ(shell(command).status, 3);
    const Usbfs& plugged = bus.plug(camera_with({.formats = {"MJPG", "ABCD"}, .rates = {30, 15}}));
    const CommandResult listing = shell(command);
    EXPECT_EQ(listing.status, 0);
    EXPECT_THAT(listing.out,
                AllOf(HasSubstr("1209:0001"), HasSubstr("/dev/bus/usb/001/002"), HasSubstr("30, 15 fps"),
                      HasSubstr("MJPG 640x480 at 30 fps"), HasSubstr("ABCD (not usable)")));
    EXPECT_EQ(names_and_sizes(json::parse(shell(command + " --json").out).as_object()),
              json::parse(R"([{"name": "MJPG", "sizes": ["640x480"]}])"));
    EXPECT_TRUE(plugged.events().empty());
}

TEST(Cameras, ABadDumpNamesItsCause) {
    const Scratch scratch;
    const Bytes bytes = CameraDescriptors().bytes();
    const std::string camera(bytes.begin(), bytes.end());
    std::string keyboard = camera;
    std::ranges::replace(keyboard, '\x0E', '\x03');
    keyboard = keyboard.substr(0, 44).replace(20, 2, std::string("\x1A\0", 2));
    const std::vector<std::tuple<std::string, int, const char*>> dumps = {
        {"", 2, "no dump of USB descriptors"},
        {"Bus 001 Device 004: ID 046d:0825", 2, "lsusb"},
        {camera.substr(0, 60), 2, "cut short"},
        {keyboard, 1, "no USB Video Class camera"},
        {camera + std::string(1 << 20, '\0'), 2, "limit"}};
    for (const auto& [dump, status, words] : dumps) {
        const CommandResult result = run_handspan("cameras --descriptors " + scratch.write("dump", dump));
        EXPECT_EQ(result.status, status) << words;
        EXPECT_THAT(result.err, HasSubstr(words));
    }
    EXPECT_THAT(
        run_handspan("cameras --descriptors " + scratch.write("dump", camera.substr(0, camera.size() - 20)))
            .out,
        AllOf(HasSubstr("640x480"), HasSubstr("end early")));
}

}  // namespace
}  // namespace handspan::tests
