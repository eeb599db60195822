cmake_minimum_required(VERSION 3.25)
project(handspan VERSION 0.1.0 LANGUAGES CXX)

option(HANDSPAN_TESTS "Build the tests and benchmarks" ON)
set(HANDSPAN_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/embed.cmake)

add_subdirectory(proto)
add_subdirectory(imaging)
add_subdirectory(drivers)
add_subdirectory(config)
add_subdirectory(daemon)
add_subdirectory(cli)
include(cmake/install.cmake)

if(HANDSPAN_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
