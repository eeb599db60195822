include(CMakePackageConfigHelpers)

# These go into the shared library. Their functions are not exported, so calls between them may be inlined.
foreach(part handspan_base handspan_proto handspan_imaging handspan_matching)
    set_target_properties(${part} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(${part} PRIVATE -fno-semantic-interposition)
endforeach()

add_library(handspan_library SHARED compare.cpp error.cpp pixels.cpp record.cpp)
handspan_product(handspan_library)
target_link_libraries(handspan_library PRIVATE handspan_matching)
target_link_options(handspan_library PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# The soname changes only if a program that was linked against a release would break, which we promise not to do.
set_target_properties(handspan_library PROPERTIES
    OUTPUT_NAME handspan EXPORT_NAME handspan VERSION ${PROJECT_VERSION} SOVERSION 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map
    INTERFACE_INCLUDE_DIRECTORIES $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# The component library is the package libhandspan0, and development is libhandspan-dev.
install(TARGETS handspan_library EXPORT Handspan LIBRARY COMPONENT library NAMELINK_COMPONENT development)
install(FILES handspan.h TYPE INCLUDE COMPONENT development)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Handspan)
install(EXPORT Handspan FILE HandspanConfig.cmake NAMESPACE Handspan:: DESTINATION ${package_folder} COMPONENT development)
write_basic_package_version_file(HandspanConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/HandspanConfigVersion.cmake DESTINATION ${package_folder} COMPONENT development)

# The pkg-config file holds the prefix. It is written at install time, because --prefix can change that.
string(CONFIGURE [[
    cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX OUTPUT_VARIABLE prefix)
    string(REPLACE " " "\\ " prefix "${prefix}")
    set(libdir "@CMAKE_INSTALL_LIBDIR@")
    set(includedir "@CMAKE_INSTALL_INCLUDEDIR@")
    set(version "@PROJECT_VERSION@")
    configure_file("@CMAKE_CURRENT_SOURCE_DIR@/handspan.pc.in" "@CMAKE_CURRENT_BINARY_DIR@/handspan.pc" @ONLY)
]] write_pkg_config @ONLY)
install(CODE "${write_pkg_config}" COMPONENT development)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/handspan.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT development)
