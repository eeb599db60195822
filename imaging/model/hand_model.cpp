#include "imaging/model/hand_model.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "imaging/model/model_reader.h"

namespace handspan::imaging {
namespace {

constexpr std::string_view hand_model_version = "1";

std::string line_of(std::string_view name, std::span<const float> values) {
    return fmt::format("{} {:.5g}\n", name, fmt::join(values, " "));
}

HandModel parse_hand_model(std::string_view text) {
    ModelReader reader(text);
    HandModel model;
    reader.after("handspan-hand-model").after(hand_model_version);
    reader.after("mean").read(model.shape.mean.val);
    reader.after("outer-edge").read(model.shape.outer_edge.val);
    reader.after("covariance").read(model.shape.covariance.val);
    model.confidence.bias = reader.after("confidence").number();
    reader.after("weights").read(model.confidence.weights.val);
    model.side.bias = reader.after("side").number();
    reader.after("weights").read(model.side.weights.val);
    reader.finish();
    return model;
}

}  // namespace

std::string hand_model_text(const HandModel& model) {
    std::string text =
        fmt::format("handspan-hand-model {}\n\n{}{}covariance\n", hand_model_version,
                    line_of("mean", model.shape.mean.val), line_of("outer-edge", model.shape.outer_edge.val));
    for (int row = 0; row < ShapeModel::Covariance::rows; ++row) {
        text += line_of("", model.shape.covariance.row(row).val);
    }
    return with_checksum(fmt::format("{}\nconfidence {:.5g}\n{}\nside {:.5g}\n{}", text,
                                     model.confidence.bias, line_of("weights", model.confidence.weights.val),
                                     model.side.bias, line_of("weights", model.side.weights.val)));
}

const HandModel& built_in_hand_model() {
    static const HandModel model = parse_hand_model(
#include "built-in-hand.model.inc"
    );
    return model;
}

}  // namespace handspan::imaging
