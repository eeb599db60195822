#include "daemon/store/self_check.h"

namespace handspan::daemon {

const std::optional<matching::ImpostorTest>& SelfCheck::result(const matching::Gallery& gallery,
                                                               const config::Matching& settings) {
    // While the sample is nearly the whole gallery, each subject counts.
    if (!tested_size_ ||
        changes_ > (*tested_size_ > matching::ImpostorTest::max_hands ? *tested_size_ / 10 : 0)) {
        result_ = impostor_test_of(gallery.sample(matching::ImpostorTest::max_hands), *settings.model,
                                   !settings.skin_pattern, settings.threshold);
        tested_size_ = gallery.size();
        changes_ = 0;
    }
    return result_;
}

}  // namespace handspan::daemon
