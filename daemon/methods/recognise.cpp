#include "daemon/methods/methods.h"

namespace handspan::daemon::methods {
namespace {

using Judge = std::function<Registry::Verdict(Registry&, const matching::Sample&)>;

json::object judge_placement(Turn& turn, Clerk& clerk, const config::Settings& settings, const Judge& judge) {
    const matching::Sample sample = turn.sample();
    turn.commit();
    const Registry::Verdict verdict =
        clerk.with_registry([&](Registry& registry) { return judge(registry, sample); });
    return {{"match", verdict.match},
            {"score", verdict.comparison.score},
            {"threshold", verdict.threshold},
            {"shape_only", verdict.comparison.shape_only || sample.measures.has_size == 0},
            {"subject", proto::or_null(verdict.subject)},
            {"hand", name_of(sample.views[0].hand)},
            {"quality", sample.views[0].quality},
            {"source", name_of(settings.camera.source)}};
}

}  // namespace

void verify(Service& service, const CallPointer& call) {
    const Parameters parameters(*call,
                                {"subject", "timeout_ms", "outline", "lift_first", "impaired_fingers"});
    lend_reader(
        service, call, parameters, 1,
        [&clerk = service.clerk, settings = service.settings, id = subject_in(parameters)](Turn& turn) {
            turn.excuse(clerk.with_registry(
                [&](const Registry& registry) { return unmeasured_in(registry.verifiable(id).hands); }));
            check_enough_fingers(turn.reader());
            return judge_placement(turn, clerk, settings,
                                   [&](Registry& registry, const matching::Sample& probe) {
                                       return registry.verify(id, probe);
                                   });
        });
}

void identify(Service& service, const CallPointer& call) {
    lend_reader(service, call, Parameters(*call, {"timeout_ms", "outline", "lift_first", "impaired_fingers"}),
                1, [&clerk = service.clerk, settings = service.settings](Turn& turn) {
                    return judge_placement(turn, clerk, settings, &Registry::identify);
                });
}

}  // namespace handspan::daemon::methods
