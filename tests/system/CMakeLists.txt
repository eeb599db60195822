pkg_check_modules(usbredir REQUIRED IMPORTED_TARGET libusbredirparser-0.5)

add_executable(usbredir_camera EXCLUDE_FROM_ALL
    main.cpp redirection.cpp usb_device.cpp ../usb/rig/camera_descriptors.cpp ../usb/rig/camera_model.cpp ../usb/rig/sensor.cpp)
target_link_libraries(usbredir_camera PRIVATE handspan_drivers PkgConfig::turbojpeg PkgConfig::usbredir)
set_target_properties(usbredir_camera PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
