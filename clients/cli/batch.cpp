#include "clients/cli/batch.h"

#include <iostream>

#include "base/text.h"
#include "proto/varlink/client.h"

namespace handspan::cli {

void Batch::run(const char* key, const std::string& label, const std::function<Outcome()>& work) {
    Outcome one;
    try {
        one = work();
    } catch (const proto::varlink::Unreachable&) {
        throw;
    } catch (const std::exception&) {
        one = outcome_of_exception();
        if (one.report.contains("group")) {
            throw;
        }
    }
    if (for_person_) {
        std::cerr << '[' << results_.size() + 1 << '/' << count_ << "] "
                  << (one.text.empty() ? printable(one.complaint) + "\n" : one.text);
    }
    ++tally_[one.verdict];
    one.report[key] = label;
    results_.push_back(std::move(one.report));
}

Outcome Batch::outcome(json::object report, std::string text) const {
    report["results"] = results_;
    return {.verdict = tally_.empty() ? Verdict::yes : tally_.rbegin()->first,
            .report = std::move(report),
            .text = std::move(text)};
}

}  // namespace handspan::cli
