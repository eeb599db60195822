add_library(handspan_matching STATIC
    adaptation.cpp
    block.cpp
    error_rates.cpp
    features.cpp
    finger_profile.cpp
    gallery.cpp
    hand_template.cpp
    model.cpp
    model_file.cpp
    record_templates.cpp
    score.cpp
    training/augmentation.cpp
    training/fit_block.cpp
    training/fit_scale.cpp
    training/train.cpp
)
handspan_product(handspan_matching)
target_link_libraries(handspan_matching PUBLIC handspan_imaging)
handspan_embed(handspan_matching ${CMAKE_CURRENT_SOURCE_DIR}/built-in.model)
