#include "base/text.h"
#include "daemon/methods/methods.h"
#include "daemon/reader/placements.h"

namespace handspan::daemon::methods {
namespace {

using imaging::Hint;
using proto::Hand;

/// Two single placements differ more than one does from an enrolment, so they get this much leeway.
constexpr double placement_leeway = 10;

struct Wanted {
    std::optional<Hand> first;
    int hands = 1;
};

/// Leads a person through the placements of one or both hands.
class Sitting {
public:
    Sitting(Turn& turn, const config::Settings& settings, int hands)
        : turn_(&turn), settings_(&settings), needed_(hands * settings.placements) {}

    /// Returns which hand it was.
    Hand take(std::optional<Hand> wanted) {
        Placements placements(settings_->placements, settings_->matching.threshold - placement_leeway);
        Hint invitation = record_.views.empty() ? Hint::place_hand : Hint::other_hand;
        while (!placements.complete()) {
            turn_->add_to_progress({{"placements_done", done_ + placements.agreeing()},
                                    {"placements_needed", needed_},
                                    {"placements_odd", odd_ + placements.odd()}});
            matching::Sample sample = turn_->sample(invitation);
            if (wanted && *wanted != sample.measures.hand()) {
                invitation = Hint::other_hand;
                continue;
            }
            placements.add(std::move(sample));
            invitation = Hint::place_hand;
            if (placements.hopeless()) {
                throw varlink::reader_error(
                    "PlacementsDiffer",
                    "The placements differ too much, and nothing was saved. Enroll again, with the "
                    "same hand flat and relaxed each time.");
            }
        }
        odd_ += placements.odd();
        for (matching::Sample& sample : placements.samples()) {
            for (proto::View& view : sample.views) {
                view.index = done_;
                record_.views.push_back(std::move(view));
            }
            ++done_;
        }
        return record_.views.back().hand;
    }

    [[nodiscard]] const proto::HandRecord& record() const { return record_; }

private:
    Turn* turn_;
    const config::Settings* settings_;
    int needed_;
    std::uint8_t done_ = 0;
    std::size_t odd_ = 0;
    proto::HandRecord record_;
};

}  // namespace

void enroll(Service& service, const CallPointer& call) {
    config::Settings settings = service.settings;
    const Parameters parameters(*call, {"subject", "hand", "replace", "threshold", "timeout_ms", "wrap",
                                        "outline", "impaired_fingers"});
    const Registry::Enrolment request = {.id = subject_in(parameters),
                                         .threshold = threshold_in(parameters),
                                         .replace = parameters.flag("replace").value_or(false)};
    settings.matching.threshold = request.threshold.value_or(settings.matching.threshold);
    const auto wanted = parameters.choice<Wanted>(
        "hand", {{"any", {}}, {"left", {Hand::left}}, {"right", {Hand::right}}, {"both", {.hands = 2}}});
    if (wanted.hands == 2 && turn_options(settings, parameters).reader.impaired.any()) {
        // It would not say whose fingers they are.
        Parameters::refuse("impaired_fingers");
    }
    const proto::Wrapper wrapper = wrapper_in(parameters);

    lend_reader(
        service, call, parameters, settings.placements * wanted.hands,
        [&clerk = service.clerk, settings, request, wanted, wrapper](Turn& turn) {
            clerk.with_registry(
                [&](const Registry& registry) { registry.check_free(request.id, request.replace); });
            Sitting sitting(turn, settings, wanted.hands);
            const Hand first = sitting.take(wanted.first);
            if (wanted.hands == 2) {
                sitting.take(first == Hand::left ? Hand::right : Hand::left);
            }
            Registry::Enrolment enrolment = request;
            enrolment.record = write_record_file(sitting.record(), proto::Wrapper::tlv, {.created = now()});
            turn.commit();
            json::object reply = clerk.with_registry(
                [&](Registry& registry) { return reply_to_enrolment(registry.enroll(enrolment), registry); });
            reply["record"] = to_base64(rewrapped(enrolment.record, wrapper));
            reply["quality"] = std::ranges::min(sitting.record().views, {}, &proto::View::quality).quality;
            reply["source"] = name_of(settings.camera.source);
            return reply;
        });
}

}  // namespace handspan::daemon::methods
