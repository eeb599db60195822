#pragma once

#include "clients/cli/interchange/pixels.h"
#include "imaging/records/vascular.h"

namespace handspan::cli {

/// `encode --vascular`: its flags, and its work.
class VascularEncoder {
public:
    /// Returns --vascular.
    CLI::Option* declare(CLI::App& app);
    /// After parsing.
    void settle();

    [[nodiscard]] bool is_wanted() const { return is_wanted_; }
    [[nodiscard]] Outcome encode(const std::filesystem::path& image, const std::filesystem::path& output,
                                 proto::Wrapper wrapper, const imaging::ReaderOptions& reader) const;

private:
    [[nodiscard]] proto::VascularImage header_for(const codecs::Samples& samples,
                                                  const imaging::ReaderOptions& reader) const;

    bool is_wanted_ = false;
    VascularForm form_;
    std::optional<int> bits_;
    std::string hand_;
    std::string finger_;
    std::string method_;
    std::vector<std::string> lights_;
};

}  // namespace handspan::cli
