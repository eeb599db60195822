#include "tests/usb/rig/bus.h"

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <memory>
#include <string>

namespace handspan::tests {

namespace fs = std::filesystem;

Bus::Bus() : testbed_(umockdev_testbed_new(), g_object_unref) {
    const std::unique_ptr<gchar, void (*)(gpointer)> root(umockdev_testbed_get_root_dir(testbed_.get()),
                                                          g_free);
    root_ = root.get();
    fs::create_directories(root_ / "sys/bus/usb/devices");
    fs::create_directories(root_ / "dev/bus/usb/001");
}

Usbfs& Bus::plug(const Behaviour& behaviour) {
    constexpr std::size_t addresses = 126;
    const auto address = static_cast<int>(2 + cameras_.size() % addresses);
    const std::string node = "/dev/bus/usb/001/" + std::to_string(1000 + address).substr(1);
    const fs::path node_file = root_ / node.substr(1);
    const fs::path folder = root_ / "sys/bus/usb/devices" / behaviour.port;
    const fs::path hidden = root_ / ("device-" + std::to_string(cameras_.size()));
    if (cameras_.size() >= addresses) {
        umockdev_testbed_detach_ioctl(testbed_.get(), node.c_str(), nullptr);
    }
    Usbfs& camera = cameras_.emplace_back(behaviour, address, [=] {
        fs::rename(folder, hidden);
        fs::remove(node_file);
    });
    umockdev_testbed_attach_ioctl(testbed_.get(), node.c_str(), camera.handler(), nullptr);
    write_file(node_file, behaviour.descriptors);
    fs::permissions(node_file, behaviour.node_accessible ? fs::perms::owner_all : fs::perms::none);

    fs::create_directories(hidden / "power");
    write_file(hidden / "descriptors", behaviour.descriptors);
    for (const auto& [name, value] :
         std::map<std::string, std::string>{{"busnum", "1"},
                                            {"devnum", std::to_string(address)},
                                            {"bConfigurationValue", "1"},
                                            {"speed", std::to_string(behaviour.megabits_per_second)},
                                            {"power/control", behaviour.power_control},
                                            {"product", behaviour.product},
                                            {"serial", behaviour.serial}}) {
        std::ofstream(hidden / name) << value << '\n';
    }
    fs::rename(hidden, folder);
    return camera;
}

VideoNodeModel& Bus::add_video_node(int number, const VideoBehaviour& behaviour) {
    const std::string name = "video" + std::to_string(number);
    const fs::path entry = root_ / "sys/class/video4linux" / name;
    umockdev_testbed_detach_ioctl(testbed_.get(), ("/dev/" + name).c_str(), nullptr);
    VideoNodeModel& node = video_nodes_.emplace_back(behaviour, root_ / "dev" / name, entry);
    umockdev_testbed_attach_ioctl(testbed_.get(), ("/dev/" + name).c_str(), node.handler(), nullptr);
    fs::permissions(root_ / "dev" / name, behaviour.accessible ? fs::perms::owner_all : fs::perms::none);

    const fs::path hidden = root_ / name;
    fs::create_directories(hidden);
    std::ofstream(hidden / "name") << "Modelled video\n";
    if (!behaviour.device.empty()) {
        fs::create_directories(root_ / "sys/devices" / behaviour.device);
        fs::create_directory_symlink("../../../devices" / fs::path(behaviour.device), hidden / "device");
    }
    if (behaviour.device.starts_with("usb")) {
        for (const auto& [key, value] :
             {std::pair("idVendor", "1209"), {"idProduct", "0001"}, {"product", "Model"}, {"serial", "A1"}}) {
            std::ofstream((root_ / "sys/devices" / behaviour.device).parent_path() / key) << value << '\n';
        }
    }
    if (const fs::path plugged = root_ / "sys/bus/usb/devices/1-2"; fs::exists(plugged)) {
        fs::create_directories(plugged / "1-2:1.0/video4linux" / name);
    }
    fs::create_directories(entry.parent_path());
    fs::rename(hidden, entry);
    return node;
}

std::string Bus::environment() const {
    return "ASAN_OPTIONS=verify_asan_link_order=0:quarantine_size_mb=1 LD_PRELOAD=libumockdev-preload.so.0 "
           "UMOCKDEV_DIR=" +
           root_.string();
}

void Bus::open_nodes_to_all() const {
    for (const fs::path& node : fs::directory_iterator(root_ / "dev/bus/usb/001")) {
        fs::permissions(node, fs::perms::all);
    }
}

void OnUsb::start(const std::string& settings, const std::string& flags) {
    // Root would open a node whatever its mode.
    const char* launcher = ::geteuid() == 0 ? "setpriv --bounding-set=-dac_override,-dac_read_search" : "";
    daemon = std::make_unique<Daemon>(
        "--config " +
            scratch.write("usb.toml", "[camera]\nstall_ms = " + std::to_string(stall_ms) + "\n" + settings) +
            " " + flags,
        bus.environment(), launcher);
}

Usbfs& OnUsb::start_with(const Behaviour& behaviour, const std::string& settings) {
    Usbfs& plugged = bus.plug(behaviour);
    start(settings);
    EXPECT_TRUE(becomes("ready"));
    return plugged;
}

testing::AssertionResult OnUsb::becomes(const std::string& state) const {
    return testing::AssertionResult(eventually([&] { return status_text("state") == state; }))
           << proto::to_json_text(camera()) << "\n"
           << daemon->log();
}

testing::AssertionResult OnUsb::captures() const {
    const std::string file = scratch / "hand.bir";
    const auto [status, report] = daemon->command("capture --timeout-ms 40000 -o " + file);

    return testing::AssertionResult(status == 0 && report.at("source") == "usb" &&
                                    report.at("hand") == "right" &&
                                    run_handspan("inspect " + file).status == 0)
           << proto::text_at(report, "message") << "\n"
           << proto::to_json_text(camera()) << "\n"
           << daemon->log();
}

void OnUsb::expect_independent_checker_accepts() const {
    const fs::path checker = shared("tools/check-record");
    SKIP_WITHOUT(checker);
    const CommandResult result = shell(checker.string() + " --pose " + scratch / "hand.bir");
    EXPECT_EQ(result.status, 0) << result.out << result.err;
}

testing::AssertionResult OnUsb::refuses(const std::string& state, const std::string& words) const {
    testing::AssertionResult reached = becomes(state);
    if (!reached) {
        return reached;
    }
    const auto [status, report] = daemon->command("capture -o " + scratch / "hand.bir");
    const std::string message = proto::text_at(report, "message");
    return testing::AssertionResult(status == 3 && report.at("error") == "CameraUnavailable" &&
                                    report.at("state") == state.c_str() &&
                                    message.find(words) != std::string::npos &&
                                    status_text("message") == message)
           << proto::to_json_text(report);
}

}  // namespace handspan::tests
