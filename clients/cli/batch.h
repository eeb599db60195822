#pragma once

#include <functional>
#include <map>

#include "clients/cli/command.h"

namespace handspan::cli {

/// Work on many things, where a bad one does not stop the others. A missing service or right does.
class Batch {
public:
    Batch(std::size_t count, bool for_person) : count_(count), for_person_(for_person) {}

    /// Runs the work and shows how it went. `label` goes into its report under `key`.
    void run(const char* key, const std::string& label, const std::function<Outcome()>& work);

    [[nodiscard]] std::size_t count(Verdict verdict) const {
        return tally_.contains(verdict) ? tally_.at(verdict) : 0;
    }
    [[nodiscard]] std::size_t failed() const { return results_.size() - count(Verdict::yes); }
    /// Its verdict is the worst one, and its report gains `results`.
    [[nodiscard]] Outcome outcome(json::object report, std::string text) const;

private:
    std::size_t count_;
    bool for_person_;
    std::map<Verdict, std::size_t> tally_;
    json::array results_;
};

}  // namespace handspan::cli
