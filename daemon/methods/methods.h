#pragma once

#include "daemon/call/parameters.h"
#include "daemon/service.h"
#include "proto/record/rewrap.h"

// The methods of org.handspan.reader. Each answers its call, now or later, or throws.
namespace handspan::daemon::methods {

void status(Service& service, const CallPointer& call);
void capture(Service& service, const CallPointer& call);
void enroll(Service& service, const CallPointer& call);
void verify(Service& service, const CallPointer& call);
void identify(Service& service, const CallPointer& call);
void list(Service& service, const CallPointer& call);
void adjust(Service& service, const CallPointer& call);
void erase(Service& service, const CallPointer& call);
void export_record(Service& service, const CallPointer& call);
void import_record(Service& service, const CallPointer& call);
void audit(Service& service, const CallPointer& call);
void calibrate(Service& service, const CallPointer& call);
void preview(Service& service, const CallPointer& call);
void check_platen(Service& service, const CallPointer& call);
void check_store(Service& service, const CallPointer& call);

// What several of them share.

/// Reads `outline`, `picture`, `lift_first`, `vascular` and `impaired_fingers`.
Turn::Options turn_options(const config::Settings& settings, const Parameters& parameters);
std::chrono::milliseconds timeout_in(const Parameters& parameters, std::chrono::milliseconds usual);
/// Throws TooFewFingers.
void check_enough_fingers(const imaging::ReaderOptions& reader);

/// With turn_options() and timeout_in(). The default timeout is the setting, for each placement.
void lend_reader(Service& service, const CallPointer& call, const Parameters& parameters, int placements,
                 Reader::Work work);

proto::Wrapper wrapper_in(const Parameters& parameters);
std::string subject_in(const Parameters& parameters);
std::optional<double> threshold_in(const Parameters& parameters);

/// The interface's type Calibration.
json::object report_of(const Calibrations::Standing& standing);

/// The interface's type Subject.
json::object details_of(const Subject& subject, const Registry& registry);
json::object reply_to_enrolment(const Registry::Enrolled& enrolled, const Registry& registry);

}  // namespace handspan::daemon::methods
