#include "daemon/methods/methods.h"

namespace handspan::daemon::methods {
namespace {

using Judge = std::function<Registry::Verdict(Registry&, const imaging::HandTemplate&)>;

json::object judge_placement(Turn& turn, Clerk& clerk, const config::Settings& settings, const Judge& judge) {
    const Turn::Sample sample = turn.sample(settings.reader);
    turn.commit();
    const Registry::Verdict verdict =
        clerk.with_registry([&](Registry& registry) { return judge(registry, sample.measures); });
    return {{"match", verdict.match},
            {"score", verdict.comparison.score},
            {"threshold", verdict.threshold},
            {"shape_only", verdict.comparison.shape_only || !settings.reader.ppcm},
            {"subject", proto::or_null(verdict.subject)},
            {"hand", name_of(sample.view.hand)},
            {"quality", sample.view.quality},
            {"source", name_of(settings.camera.source)}};
}

}  // namespace

void verify(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"subject", "timeout_ms", "outline", "lift_first"});
    lend_reader(
        service, call, parameters, 1,
        [&clerk = service.clerk, settings = service.settings, id = subject_in(parameters)](Turn& turn) {
            clerk.with_registry([&](const Registry& registry) { registry.check_verifiable(id); });
            return judge_placement(turn, clerk, settings,
                                   [&](Registry& registry, const imaging::HandTemplate& probe) {
                                       return registry.verify(id, probe);
                                   });
        });
}

void identify(Service& service, const CallPointer& call) {
    lend_reader(service, call, Parameters(*call, {"timeout_ms", "outline", "lift_first"}), 1,
                [&clerk = service.clerk, settings = service.settings](Turn& turn) {
                    return judge_placement(turn, clerk, settings, &Registry::identify);
                });
}

}  // namespace handspan::daemon::methods
