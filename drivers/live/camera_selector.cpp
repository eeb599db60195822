#include "drivers/live/camera_selector.h"

#include <algorithm>

#include "drivers/live/faults.h"

namespace handspan::drivers::live {

std::optional<std::size_t> CameraSelector::select(const std::vector<Candidate>& cameras,
                                                  const RequestedMode& request) {
    // An excluded camera that is unplugged and plugged in again may be meant as the replacement for ours.
    std::erase_if(excluded_, [&](const std::string& identity) {
        return std::ranges::count(cameras, identity, &Candidate::identity) == 0;
    });
    const auto is_allowed = [&](const Candidate& camera) {
        return camera.is_wanted && std::ranges::count(excluded_, camera.identity) == 0;
    };
    const auto chosen = std::ranges::find_if(cameras, [&](const Candidate& camera) {
        return is_allowed(camera) && !ranked_modes(camera.functions, request).empty();
    });
    if (chosen != cameras.end()) {
        excluded_.clear();
        for (const Candidate& other : cameras) {
            if (other.identity != chosen->identity) {
                excluded_.push_back(other.identity);
            }
        }
        return chosen - cameras.begin();
    }
    if (const auto unusable = std::ranges::find_if(cameras, is_allowed); unusable != cameras.end()) {
        throw ranked_modes(unusable->functions, {}).empty() ? no_usable_format(unusable->name)
                                                            : no_requested_mode(unusable->name, request);
    }
    return std::nullopt;
}

}  // namespace handspan::drivers::live
