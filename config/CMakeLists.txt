add_library(handspan_config STATIC camera_values.cpp settings.cpp value.cpp)
handspan_product(handspan_config)
target_link_libraries(handspan_config PUBLIC handspan_drivers handspan_matching handspan_varlink PRIVATE PkgConfig::toml)

# A target of its own, because the gateway and handspan-sync need nothing else from here.
add_library(handspan_command_line STATIC command_line/command_line.cpp command_line/help.cpp)
handspan_product(handspan_command_line)
target_link_libraries(handspan_command_line PUBLIC handspan_base CLI11::CLI11)
