add_library(handspan_imaging STATIC
    explain.cpp
    normalise.cpp
    pipeline.cpp
    quality.cpp
    refusal.cpp
    report.cpp
    segment/close_up.cpp
    segment/cues.cpp
    segment/edge.cpp
    segment/ground.cpp
    segment/reduced.cpp
    segment/regions.cpp
    segment/segment.cpp
    shape/dents.cpp
    shape/hand.cpp
    shape/landmarks.cpp
    shape/outline.cpp
)
handspan_product(handspan_imaging)
target_link_libraries(handspan_imaging PUBLIC handspan_proto opencv)
