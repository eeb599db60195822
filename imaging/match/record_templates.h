#pragma once

#include <stdexcept>

#include "imaging/match/hand_template.h"

namespace handspan::imaging {

/// One for each hand that a record shows: one or two.
using Templates = std::vector<HandTemplate>;

/// Empty for a side view, and for a silhouette without five free fingers.
std::optional<HandTemplate> template_of(const proto::View& view);

/// The message gives the cause and the remedy.
class UnusableRecord : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Of a conforming record, bare or wrapped, from any vendor. Throws UnusableRecord.
Templates templates_in(proto::ByteSpan record_file);

}  // namespace handspan::imaging
