add_library(handspan_config STATIC camera_values.cpp settings.cpp value.cpp)
handspan_product(handspan_config)
target_link_libraries(handspan_config PUBLIC handspan_drivers handspan_matching handspan_varlink PRIVATE PkgConfig::toml)
