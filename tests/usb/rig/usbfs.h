#pragma once

#include <linux/usbdevice_fs.h>
#include <umockdev.h>

#include <chrono>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "tests/usb/rig/camera_model.h"

namespace handspan::tests {

/// The kernel's side of one plugged-in camera: answers the usbfs ioctls that libusb makes.
class Usbfs {
public:
    Usbfs(Behaviour behaviour, int address, std::function<void()> remove_files);

    [[nodiscard]] UMockdevIoctlBase* handler() const { return handler_.get(); }

    void unplug();
    void change(const std::function<void(Behaviour&)>& change);
    /// What the host has done so far, such as "claim 1", "probe 26", "commit", "setting 3", "submit",
    /// "quality 9000", "cancel", "reset", "detach" and "attach".
    [[nodiscard]] std::vector<std::string> events() const;
    [[nodiscard]] int count(const std::string& event) const;
    [[nodiscard]] int bytes_in_flight() const;
    [[nodiscard]] int control(int unit, int selector) const;

private:
    using Data = std::shared_ptr<UMockdevIoctlData>;

    struct Urb {
        UMockdevIoctlClient* client;
        Data block;
        Data buffer;
        bool cancelled = false;

        [[nodiscard]] usbdevfs_urb& fields() const { return *reinterpret_cast<usbdevfs_urb*>(block->data); }
    };

    static gboolean on_ioctl(UMockdevIoctlBase* handler, UMockdevIoctlClient* client, gpointer self);

    // These return an errno, or 0.
    int answer(UMockdevIoctlClient* client);
    int claim(UMockdevIoctlClient* client, unsigned interface);
    int select(const usbdevfs_setinterface& wanted);
    int submit(UMockdevIoctlClient* client);
    int cancel(UMockdevIoctlClient* client);
    int reap(UMockdevIoctlClient* client);

    // These return whether the transfer is complete.
    bool complete(const Urb& urb);
    bool complete_control(const Urb& urb);
    bool complete_bulk(const Urb& urb);
    bool complete_isochronous(const Urb& urb);

    void note(const std::string& event);
    void recover(Recovery action);

    mutable std::recursive_mutex mutex_;
    Behaviour behaviour_;
    CameraModel model_;
    int address_;
    std::function<void()> remove_files_;
    std::unique_ptr<UMockdevIoctlBase, void (*)(gpointer)> handler_;
    std::vector<std::string> events_;
    std::map<unsigned, UMockdevIoctlClient*> claims_;
    std::list<Urb> urbs_;
    std::size_t reserved_ = 0;
    std::size_t sent_of_payload_ = 0;
    std::chrono::steady_clock::time_point last_interval_;
    bool gone_ = false;
};

}  // namespace handspan::tests
