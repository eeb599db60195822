#pragma once

#include <string>

#include "base/bytes.h"
#include "matching/gallery.h"
#include "matching/hand_template.h"

namespace handspan::daemon {

/// The subject other than `id` under which a hand of the record is already enrolled, or else an empty string.
/// `hands` are the record's templates. Every finger that the silhouettes show is compared, so declaring
/// fingers impaired does not hide a duplicate.
std::string duplicate_in(const matching::Gallery& gallery, ByteSpan record, const matching::Templates& hands,
                         const std::string& id, double threshold);

}  // namespace handspan::daemon
