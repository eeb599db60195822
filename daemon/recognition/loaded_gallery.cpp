#include "daemon/recognition/loaded_gallery.h"

#include <fmt/format.h>

#include "daemon/store/tables/search_scan.h"
#include "daemon/system/log.h"

namespace handspan::daemon {

const matching::Gallery& LoadedGallery::get() {
    if (const std::int64_t count = store_->outside_changes(); count != loaded_at_) {
        gallery_ = matching::Gallery(settings_->model);
        std::size_t damaged = 0;
        for_each_to_search(store_->file(), [&](const Subject& subject) {
            gallery_.add(subject.id, subject.hands);
            if (subject.failures.count > 0) {
                locks_->load(subject);
            }
            damaged += subject.is_damaged() ? 1 : 0;
        });
        loaded_at_ = count;
        tested_size_.reset();
        if (damaged > 0) {
            log(LogLevel::error, fmt::format("damaged enrolments in the store: {}. `handspan list` shows "
                                             "them; enroll or import them again",
                                             damaged));
        }
    }
    return gallery_;
}

const std::optional<matching::ImpostorTest>& LoadedGallery::impostor_test() {
    constexpr std::size_t max_hands = matching::ImpostorTest::max_hands;
    // While the sample is nearly the whole gallery, each subject counts.
    if (!tested_size_ || changes_since_test_ > (*tested_size_ > max_hands ? *tested_size_ / 10 : 0)) {
        test_ = impostor_test_of(gallery_.sample(max_hands), *settings_->model, !settings_->skin_pattern,
                                 settings_->threshold);
        tested_size_ = gallery_.size();
        changes_since_test_ = 0;
    }
    return test_;
}

matching::ScoreOptions LoadedGallery::score_options() {
    const std::optional<matching::ImpostorTest>& test = impostor_test();
    return {!settings_->skin_pattern, test ? test->correction : matching::ScoreCorrection()};
}

void LoadedGallery::update(const Subject& saved) {
    locks_->load(saved);
    if (saved.has_new_record) {
        gallery_.remove(saved.id);
        gallery_.add(saved.id, saved.hands);
        ++changes_since_test_;
    }
}

void LoadedGallery::note_new_settings(bool has_new_model) {
    tested_size_.reset();
    loaded_at_ = has_new_model ? std::nullopt : loaded_at_;
}

}  // namespace handspan::daemon
