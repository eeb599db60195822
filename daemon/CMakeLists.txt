add_library(handspan_daemon STATIC
    audited_call.cpp
    calibration/calibration_format.cpp
    calibration/calibrations.cpp
    calibration/guided_run.cpp
    calibration/health.cpp
    calibration/steps.cpp
    calibration/watch.cpp
    clerk.cpp
    log.cpp
    methods/calibrate.cpp
    methods/capture.cpp
    methods/check.cpp
    methods/common.cpp
    methods/enroll.cpp
    methods/manage.cpp
    methods/preview.cpp
    methods/recognise.cpp
    methods/status.cpp
    placements.cpp
    reader.cpp
    reloader.cpp
    rights.cpp
    run.cpp
    service.cpp
    socket/call.cpp
    socket/connection.cpp
    socket/parameters.cpp
    socket/peer.cpp
    socket/seats.cpp
    socket/server.cpp
    socket/socket_file.cpp
    steady_hand.cpp
    store/audit_trail.cpp
    store/database.cpp
    store/key.cpp
    store/kiosk_key.cpp
    store/registry.cpp
    store/shelf.cpp
    store/store_file.cpp
    store/subjects.cpp
    system/manager.cpp
    system/watch_keeper.cpp
    turn.cpp
    worker.cpp
)
handspan_product(handspan_daemon)
target_link_libraries(handspan_daemon
    PUBLIC handspan_config PRIVATE Boost::log PkgConfig::sodium PkgConfig::sqlite PkgConfig::systemd)

add_executable(handspand main.cpp)
handspan_product(handspand)
target_link_libraries(handspand PRIVATE handspan_daemon CLI11::CLI11)
