#pragma once

#include <fmt/format.h>

#include <chrono>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/text.h"

// The requests that the registry refuses although the store works.
namespace handspan::daemon {

class SubjectError : public std::runtime_error {
public:
    SubjectError(std::string subject, const std::string& message)
        : std::runtime_error(message), subject_(std::move(subject)), message_(message) {}

    [[nodiscard]] const std::string& subject() const { return subject_; }
    /// The cause and the remedy. Unlike what(), it does not end at a zero byte in the subject's id.
    [[nodiscard]] const std::string& message() const { return message_; }

private:
    std::string subject_;
    std::string message_;
};

class NoSuchSubject : public SubjectError {
public:
    NoSuchSubject(const std::string& id, std::string similar_id)
        : SubjectError(
              id, fmt::format(
                      "\"{}\" is not enrolled{}. Check the id, or enroll it.", id,
                      similar_id.empty() ? "" : fmt::format(", but the similar id \"{}\" is", similar_id))),
          similar_id_(std::move(similar_id)) {}

    [[nodiscard]] const std::string& similar_id() const { return similar_id_; }

private:
    std::string similar_id_;
};

/// Clients get it as NoSuchSubject, which is what they get once the subject has been erased.
class SubjectExpired : public SubjectError {
public:
    SubjectExpired(const std::string& id, std::chrono::sys_seconds time)
        : SubjectError(id, fmt::format("The enrolment of \"{}\" expired at {}. Enroll it again.", id,
                                       iso_time(time))) {}
};

class DeletedSince : public SubjectError {
public:
    explicit DeletedSince(const std::string& id)
        : SubjectError(
              id, fmt::format("\"{}\" was deleted here, and the export does not know of that. To bring it "
                              "back, import it without deletions.",
                              id)) {}
};

/// A parameter that is well-formed, but does not fit the store or the clock. Its subject is the parameter's
/// name.
class RefusedParameter : public SubjectError {
public:
    using SubjectError::SubjectError;
};

class SubjectExists : public SubjectError {
public:
    explicit SubjectExists(const std::string& id)
        : SubjectError(
              id, fmt::format("\"{}\" is already enrolled. Ask to replace it, or choose another id.", id)) {}
};

/// Its subject is the one under which the hand is already enrolled.
class DuplicateHand : public SubjectError {
public:
    explicit DuplicateHand(const std::string& id)
        : SubjectError(
              id,
              fmt::format("This hand is already enrolled as \"{}\". Use that id, or delete it first.", id)) {}
};

class SubjectLocked : public SubjectError {
public:
    SubjectLocked(const std::string& id, std::chrono::seconds retry_after)
        : SubjectError(id, fmt::format("\"{}\" is locked after too many failed verifications. Try again in "
                                       "{} s, or have it unlocked.",
                                       id, retry_after.count())),
          retry_after_(retry_after) {}

    [[nodiscard]] std::chrono::seconds retry_after() const { return retry_after_; }

private:
    std::chrono::seconds retry_after_;
};

}  // namespace handspan::daemon
