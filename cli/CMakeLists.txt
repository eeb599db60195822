add_executable(handspan
    commands/cameras.cpp
    commands/capture.cpp
    commands/encode.cpp
    commands/inspect.cpp
    commands/status.cpp
    command.cpp
    main.cpp
    record_output.cpp
    service_call.cpp
    show/camera_report.cpp
    show/live_view.cpp
    show/record_report.cpp
    show/silhouette_file.cpp
    show/terminal.cpp
    show/text.cpp
)
handspan_product(handspan)
target_link_libraries(handspan PRIVATE handspan_config CLI11::CLI11)
install(TARGETS handspan)
