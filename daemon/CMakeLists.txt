add_library(handspan_daemon STATIC
    capture.cpp
    log.cpp
    reader.cpp
    run.cpp
    service.cpp
    socket/call.cpp
    socket/connection.cpp
    socket/parameters.cpp
    socket/server.cpp
    socket/socket_file.cpp
    steady_hand.cpp
    turn.cpp
)
handspan_product(handspan_daemon)
target_link_libraries(handspan_daemon PUBLIC handspan_config PRIVATE Boost::log)

add_executable(handspand main.cpp)
handspan_product(handspand)
target_link_libraries(handspand PRIVATE handspan_daemon CLI11::CLI11)
install(TARGETS handspand)
