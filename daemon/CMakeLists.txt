add_library(handspan_daemon STATIC
    calibration/calibration_format.cpp
    calibration/calibrations.cpp
    calibration/guided_run.cpp
    calibration/health.cpp
    calibration/steps.cpp
    calibration/watch.cpp
    call/audited_call.cpp
    call/call.cpp
    call/parameters.cpp
    call/peer.cpp
    call/rights.cpp
    methods/calibrate.cpp
    methods/capture.cpp
    methods/check.cpp
    methods/common.cpp
    methods/enroll.cpp
    methods/manage.cpp
    methods/preview.cpp
    methods/recognise.cpp
    methods/status.cpp
    reader/lookout.cpp
    reader/placements.cpp
    reader/reader.cpp
    reader/steady_hand.cpp
    reader/turn.cpp
    reloader.cpp
    run.cpp
    service.cpp
    socket/connection.cpp
    socket/seats.cpp
    socket/server.cpp
    socket/socket_file.cpp
    store/audit_trail.cpp
    store/clerk.cpp
    store/files/database.cpp
    store/files/key.cpp
    store/files/kiosk_key.cpp
    store/files/store_file.cpp
    store/registry.cpp
    store/shelf.cpp
    store/subjects.cpp
    system/log.cpp
    system/manager.cpp
    system/watch_keeper.cpp
    system/worker.cpp
)
handspan_product(handspan_daemon)
target_link_libraries(handspan_daemon
    PUBLIC handspan_config handspan_reports PRIVATE Boost::log PkgConfig::sodium PkgConfig::sqlite PkgConfig::systemd)

add_executable(handspand main.cpp)
handspan_product(handspand)
target_link_libraries(handspand PRIVATE handspan_daemon CLI11::CLI11)
