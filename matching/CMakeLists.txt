add_library(handspan_matching STATIC
    error_rates.cpp
    gallery.cpp
    hand_template.cpp
    record_templates.cpp
    score.cpp
)
handspan_product(handspan_matching)
target_link_libraries(handspan_matching PUBLIC handspan_imaging)
