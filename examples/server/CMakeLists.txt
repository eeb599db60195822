cmake_minimum_required(VERSION 3.16)
project(verify LANGUAGES C)

find_package(Handspan REQUIRED)
add_executable(verify verify.c)
target_link_libraries(verify PRIVATE Handspan::handspan)
