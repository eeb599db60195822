#include "daemon/store/files/work_folder.h"

#include <system_error>

#include "base/file.h"

namespace handspan::daemon {
namespace {

std::filesystem::path work_folder_for(const std::filesystem::path& state, WorkFolder::Use use) {
    return state / (use == WorkFolder::Use::backup ? "handspan-backup.tmp" : "handspan-restore.tmp");
}

void remove_work_folder(const std::filesystem::path& folder) {
    std::error_code tried_again_at_next_start;
    std::filesystem::remove_all(folder, tried_again_at_next_start);
}

}  // namespace

WorkFolder::WorkFolder(const std::filesystem::path& state, Use use) : path_(work_folder_for(state, use)) {
    remove_work_folder(path_);
    make_private_folder(path_);
}

WorkFolder::~WorkFolder() {
    remove_work_folder(path_);
}

void WorkFolder::remove_leftovers(const std::filesystem::path& state) {
    remove_work_folder(work_folder_for(state, Use::backup));
    remove_work_folder(work_folder_for(state, Use::restore));
}

}  // namespace handspan::daemon
