add_library(handspan_daemon STATIC
    calibration/calibration_format.cpp
    calibration/calibration_store.cpp
    call/parameters.cpp
    call/peer.cpp
    call/rights.cpp
    capture/capture_session.cpp
    capture/enrolment_session.cpp
    capture/frame_analyser.cpp
    capture/placement_selector.cpp
    capture/progress_reporter.cpp
    capture/steady_hand_detector.cpp
    maintenance/calibration_run.cpp
    maintenance/calibration_steps.cpp
    maintenance/platen_checks.cpp
    maintenance/step_monitor.cpp
    methods/audited_call.cpp
    methods/calibrate.cpp
    methods/capture.cpp
    methods/check.cpp
    methods/common_parameters.cpp
    methods/dispatch.cpp
    methods/enroll.cpp
    methods/manage.cpp
    methods/preview.cpp
    methods/recognise.cpp
    methods/status.cpp
    methods/store_access.cpp
    reader/reader.cpp
    reloader.cpp
    replies/error_reply.cpp
    replies/reply_fields.cpp
    run.cpp
    socket/connection.cpp
    socket/connection_quota.cpp
    socket/server.cpp
    socket/socket_file.cpp
    store/audit_trail.cpp
    store/blob_table.cpp
    store/files/database.cpp
    store/files/signing_key_file.cpp
    store/files/store_file.cpp
    store/files/store_key.cpp
    store/registry.cpp
    store/store_worker.cpp
    store/subject_table.cpp
    system/log.cpp
    system/systemd.cpp
    system/watchdog.cpp
    system/worker.cpp
)
handspan_product(handspan_daemon)
target_link_libraries(handspan_daemon
    PUBLIC handspan_config handspan_reports PRIVATE Boost::log PkgConfig::sodium PkgConfig::sqlite PkgConfig::systemd)

add_executable(handspand main.cpp)
handspan_product(handspand)
target_link_libraries(handspand PRIVATE handspan_daemon CLI11::CLI11)
