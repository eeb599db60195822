#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace handspan::imaging {

/// Ends a model's text with its checksum.
std::string with_checksum(std::string_view text);

[[noreturn]] void fail_damaged_model();

/// Reads the words and numbers of a model's file. Throws std::invalid_argument at any that it does not
/// expect.
class ModelReader {
public:
    explicit ModelReader(std::string_view text) : text_(text), rest_(text) {}

    std::string_view word();
    ModelReader& after(std::string_view expected);
    float number(float least = -1e6F, float most = 1e6F);
    std::vector<float> numbers(std::size_t count);
    void read(std::span<float> values);
    /// Reads the checksum, which must end the text.
    void finish();

private:
    std::string_view text_;
    std::string_view rest_;
};

}  // namespace handspan::imaging
