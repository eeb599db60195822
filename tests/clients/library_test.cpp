#include <gmock/gmock.h>

#include <cmath>
#include <future>
#include <memory>

#include "base/file.h"
#include "clients/library/handspan.h"
#include "codecs/image_file.h"
#include "proto/cbeff/signature.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

using RecordHandle = std::shared_ptr<handspan_record>;

/// The code and the reason, such as "4 changed". Success is "0".
std::string result_of(handspan_error* error) {
    const std::string reason = handspan_error_reason(error);
    const std::string result =
        std::to_string(handspan_error_code(error)) + (reason.empty() ? "" : " " + reason);
    EXPECT_EQ(std::string(handspan_error_message(error)).empty(), error == nullptr);
    handspan_error_free(error);
    return result;
}

RecordHandle handle_of(const Bytes& bytes) {
    handspan_record* record = nullptr;
    EXPECT_EQ(result_of(handspan_record_read(bytes.data(), bytes.size(), &record)), "0");
    return {record, handspan_record_free};
}

Bytes written_as(const RecordHandle& record, int wrap) {
    std::uint8_t* bytes = nullptr;
    std::size_t size = 0;
    EXPECT_EQ(result_of(handspan_record_write(record.get(), wrap, &bytes, &size)), "0");
    Bytes copy(bytes, bytes + size);
    handspan_bytes_free(bytes);
    return copy;
}

double library_score(const RecordHandle& first, const RecordHandle& second,
                     const handspan_model* model = nullptr) {
    double score = -1;
    EXPECT_EQ(result_of(handspan_compare(first.get(), second.get(), model, &score, nullptr)), "0");
    return score;
}

TEST(Library, ReadsFieldsAndWritesEachWrapper) {
    const proto::View view = simulated_view(1);
    const Bytes tlv = write_record_file({{view, view}}, proto::Wrapper::tlv);
    const RecordHandle record = handle_of(tlv);
    EXPECT_EQ(handspan_record_violation_count(record.get()), 0);
    EXPECT_EQ(handspan_record_view_count(record.get()), 2);
    for (const auto& [field, expected] :
         {std::pair(HANDSPAN_FIELD_HAND,
                    view.hand == proto::Hand::left ? HANDSPAN_HAND_LEFT : HANDSPAN_HAND_RIGHT),
          {HANDSPAN_FIELD_SIDE, HANDSPAN_SIDE_BACK},
          {HANDSPAN_FIELD_QUALITY, view.quality},
          {HANDSPAN_FIELD_PPCM, 45},
          {HANDSPAN_FIELD_SKIN_PATTERN, 0}}) {
        std::int32_t value = -9;
        EXPECT_EQ(result_of(handspan_record_view_field(record.get(), 1, field, &value)), "0");
        EXPECT_EQ(value, expected) << field;
    }
    const std::int32_t* points = nullptr;
    std::size_t count = 0;
    ASSERT_EQ(result_of(handspan_record_view_outline(record.get(), 0, &points, &count)), "0");
    ASSERT_EQ(count, view.silhouette.size());
    EXPECT_EQ(points[200], view.silhouette[100].x - view.silhouette[0].x);
    EXPECT_EQ(points[201], view.silhouette[100].y - view.silhouette[0].y);

    EXPECT_EQ(written_as(record, HANDSPAN_WRAP_TLV), tlv);
    EXPECT_EQ(written_as(handle_of(written_as(record, HANDSPAN_WRAP_XML)), HANDSPAN_WRAP_NONE),
              proto::write_hand_record({{view, view}}));
}

TEST(Library, ADamagedRecordListsItsViolationsAndIsNeitherWrittenNorCompared) {
    Bytes bytes = proto::write_hand_record({{simulated_view(1)}});
    bytes.resize(bytes.size() - 10);
    const RecordHandle record = handle_of(bytes);
    const std::size_t count = handspan_record_violation_count(record.get());
    ASSERT_GT(count, 0);
    EXPECT_THAT(handspan_record_violation(record.get(), 0), testing::HasSubstr("at byte"));
    EXPECT_EQ(handspan_record_violation(record.get(), count), nullptr);
    std::uint8_t* out = bytes.data();
    std::size_t size = 1;
    double score = 99;
    EXPECT_EQ(result_of(handspan_record_write(record.get(), HANDSPAN_WRAP_NONE, &out, &size)), "3");
    EXPECT_EQ(result_of(handspan_compare(record.get(), record.get(), nullptr, &score, nullptr)), "3");
    EXPECT_TRUE(out == nullptr && size == 0 && score == 0);
}

TEST(Library, BadArgumentsAreErrors) {
    const RecordHandle good = handle_of(simulated_record(1));
    const Bytes pixels(300);
    handspan_record* record = good.get();
    handspan_model* model = nullptr;
    std::int32_t value = 0;
    double score = 0;
    EXPECT_EQ(result_of(handspan_record_read(nullptr, 0, &record)), "2");
    EXPECT_EQ(record, nullptr);
    const auto from_pixels = [&](int width, int height, std::size_t stride, int format, int side, double ppcm,
                                 unsigned options) {
        return handspan_record_from_pixels(pixels.data(), pixels.size(), width, height, stride, format, side,
                                           ppcm, options, &record);
    };
    for (handspan_error* error :
         {handspan_record_read(nullptr, 5, &record), handspan_record_read("HND", 4, nullptr),
          handspan_record_view_field(nullptr, 0, 1, &value),
          handspan_record_view_field(good.get(), 1, 1, &value),
          handspan_record_view_field(good.get(), 0, 6, &value),
          handspan_record_view_outline(good.get(), 0, nullptr, nullptr),
          handspan_record_write(good.get(), 1, nullptr, nullptr),
          handspan_record_check_signature(good.get(), "key", 3, "n", "usb"),
          handspan_compare(good.get(), nullptr, nullptr, &score, nullptr),
          handspan_model_read("model", 5, &model), from_pixels(10, 11, 0, 2, 0, 0, 0),
          from_pixels(-10, -10, 0, 1, 0, 0, 0), from_pixels(10, 10, 9, 1, 0, 0, 0),
          from_pixels(10, 10, SIZE_MAX, 1, 0, 0, 0), from_pixels(INT32_MAX, INT32_MAX, 0, 1, 0, 0, 0),
          from_pixels(10, 10, 0, 0, 0, 0, 0), from_pixels(10, 10, 0, 1, 2, 0, 0),
          from_pixels(10, 10, 0, 1, 0, NAN, 0), from_pixels(10, 10, 0, 1, 0, 0, 2)}) {
        EXPECT_EQ(result_of(error), "1");
    }
    for (const auto& [width, height] : {std::pair(1, 1), {300, 1}, {1, 300}, {17, 17}}) {
        EXPECT_THAT(result_of(from_pixels(width, height, 0, HANDSPAN_PIXELS_GREY, 0, 0, 0)),
                    testing::StartsWith("5 "));
    }
}

TEST(Library, ASignatureNeedsItsKeyNonceAndSource) {
    const proto::SigningKey key;
    Bytes file = key.signed_file({proto::block_of(proto::HandRecord{{simulated_view(1)}})},
                                 proto::Wrapper::tlv, "fresh", "sim");
    const auto check = [](const Bytes& bytes, const proto::SigningKey& signer, const char* nonce,
                          const char* source) {
        const std::string pem = proto::pem_of(signer.public_key());
        return result_of(
            handspan_record_check_signature(handle_of(bytes).get(), pem.data(), pem.size(), nonce, source));
    };
    EXPECT_EQ(check(file, key, "fresh", "sim"), "0");
    EXPECT_EQ(check(written_as(handle_of(file), HANDSPAN_WRAP_TLV), key, "fresh", "sim"), "0");
    EXPECT_EQ(check(file, key, "fresh", "usb"), "4 other_source");
    EXPECT_EQ(check(file, key, "", "sim"), "4 other_nonce");
    EXPECT_EQ(check(file, key, nullptr, "sim"), "1");
    EXPECT_EQ(check(file, proto::SigningKey(), "fresh", "sim"), "4 other_key");
    EXPECT_EQ(check(simulated_record(1), key, "fresh", "sim"), "4 missing");
    file[200] ^= 1;
    EXPECT_EQ(check(file, key, "fresh", "sim"), "4 changed");
}

TEST(Library, PixelsGiveTheRecordAndTheScoreOfTheCommandLine) {
    const Scratch scratch;
    const cv::Mat bgr = simulated_frame(1);
    codecs::write_png(scratch / "hand.png", bgr);
    write_file(scratch / "other.bir", simulated_record(1, 2));
    ASSERT_EQ(run_handspan("encode " + scratch / "hand.png --ppcm 45 -o " + scratch / "hand.bir").status, 0);
    const Bytes expected = read_file(scratch / "hand.bir", 1 << 20);

    const auto record_from = [](const cv::Mat& picture, int format, unsigned options = 0) {
        // Padded rows, of which the last ends with its pixels.
        cv::Mat padded;
        cv::copyMakeBorder(picture, padded, 0, 0, 0, 3, cv::BORDER_CONSTANT);
        const Bytes pixels(padded.datastart, padded.dataend - 3 * padded.elemSize());
        handspan_record* record = nullptr;
        EXPECT_EQ(result_of(handspan_record_from_pixels(pixels.data(), pixels.size(), picture.cols,
                                                        picture.rows, padded.step, format, HANDSPAN_SIDE_BACK,
                                                        45, options, &record)),
                  "0");
        return RecordHandle(record, handspan_record_free);
    };
    EXPECT_EQ(written_as(record_from(bgr, HANDSPAN_PIXELS_BGR), HANDSPAN_WRAP_TLV), expected);
    for (const auto& [format, conversion] : {std::pair(HANDSPAN_PIXELS_RGB, cv::COLOR_BGR2RGB),
                                             {HANDSPAN_PIXELS_RGBA, cv::COLOR_BGR2RGBA},
                                             {HANDSPAN_PIXELS_BGRA, cv::COLOR_BGR2BGRA}}) {
        cv::Mat converted;
        cv::cvtColor(bgr, converted, conversion);
        EXPECT_EQ(written_as(record_from(converted, format), HANDSPAN_WRAP_TLV), expected) << format;
    }
    EXPECT_GT(library_score(record_from(in_grey(bgr), HANDSPAN_PIXELS_GREY), handle_of(expected)), 60);
    EXPECT_EQ(library_score(handle_of(expected), handle_of(simulated_record(1, 2))),
              handspan_json("compare " + scratch / "hand.bir " + scratch / "other.bir")
                  .report.at("score")
                  .to_number<double>());
}

TEST(Library, AProbeWithoutASkinPatternPassesOnlyByOutline) {
    const proto::View view =
        view_of(std::get<imaging::Placement>(imaging::analyse(
                    simulated_frame(1), {.skin_pattern = imaging::SkinPatternUse::required})),
                {}, proto::ChainCode::eight_way);
    const RecordHandle enrolment = handle_of(proto::write_hand_record({{view}}));
    const RecordHandle probe = handle_of(simulated_record(1, 2));
    double score = 1;
    std::uint32_t compared = 0;
    EXPECT_EQ(result_of(handspan_compare(enrolment.get(), probe.get(), nullptr, &score, &compared)), "0");
    EXPECT_EQ(score, 0);
    EXPECT_EQ(compared, HANDSPAN_LACKS_SKIN_PATTERN);
    EXPECT_EQ(result_of(handspan_compare_outlines(enrolment.get(), probe.get(), nullptr, &score, &compared)),
              "0");
    EXPECT_GT(score, HANDSPAN_DEFAULT_THRESHOLD);
    EXPECT_EQ(compared, 0);
}

TEST(Library, ThreadsShareRecordsAndAModel) {
    const std::string text = contents(project("matching/built-in.model"));
    handspan_model* model = nullptr;
    ASSERT_EQ(result_of(handspan_model_read(text.data(), text.size(), &model)), "0");
    proto::View injured = simulated_view(1, 2);
    injured.impaired_fingers = 1;
    const std::vector<Bytes> files = {simulated_record(1), simulated_record(2),
                                      proto::write_hand_record({{injured}})};
    const std::vector<RecordHandle> records = {handle_of(files[0]), handle_of(files[1]), handle_of(files[2])};
    std::vector<std::future<double>> scores;
    scores.reserve(8);
    for (std::size_t i = 0; i < 8; ++i) {
        scores.push_back(std::async(std::launch::async,
                                    [&, i] { return library_score(records[0], records[1 + i % 2], model); }));
    }
    for (std::size_t i = 0; i < scores.size(); ++i) {
        const double score = scores[i].get();
        EXPECT_EQ(score, library_score(handle_of(files[0]), handle_of(files[1 + i % 2])));
        EXPECT_EQ(score >= HANDSPAN_DEFAULT_THRESHOLD, i % 2 == 1);
    }
    double score = 0;
    std::uint32_t compared = 0;
    EXPECT_EQ(result_of(handspan_compare(records[0].get(), records[2].get(), model, &score, &compared)), "0");
    EXPECT_EQ(compared, HANDSPAN_COMPARED_SIZE);
    handspan_model_free(model);
}

}  // namespace
}  // namespace handspan::tests
