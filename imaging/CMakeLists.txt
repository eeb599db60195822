add_library(handspan_imaging STATIC
    explain.cpp
    match/error_rates.cpp
    match/gallery.cpp
    match/hand_template.cpp
    match/record_templates.cpp
    match/score.cpp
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
