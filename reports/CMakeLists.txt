add_library(handspan_reports STATIC
    imaging_json.cpp
)
handspan_product(handspan_reports)
target_link_libraries(handspan_reports PUBLIC handspan_imaging handspan_varlink)
