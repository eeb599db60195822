#pragma once

namespace handspan::imaging {

/// How a reader sees a hand, as it learnt from one that was known to be a right hand. It is aligned so that
/// an atomic one needs no lock.
struct alignas(4) Orientation {
    bool is_learnt = false;
    /// HandShape::mirrored of a right hand. It is set for a palm or for a camera that mirrors, but not both.
    bool right_is_mirrored = false;
    /// False leaves the side unknown, because a back and a silhouette look alike.
    bool shows_palm = false;
};

}  // namespace handspan::imaging
