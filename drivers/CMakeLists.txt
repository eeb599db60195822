add_library(handspan_drivers STATIC
    camera_spec.cpp
    factory/open_camera.cpp
    live/camera_selector.cpp
    live/controls.cpp
    live/faults.cpp
    live/frame_decoder.cpp
    live/frame_mailbox.cpp
    live/live_camera.cpp
    live/mailbox_camera.cpp
    live/modes.cpp
    live/pixel_format.cpp
    live/stream_session.cpp
    live/supervisor.cpp
    live/yuv_kernel.cpp
    live/yuv_kernel_simd.cpp
    replay_camera.cpp
    sim/drawn_board.cpp
    sim/drawn_hand.cpp
    sim/optics.cpp
    sim/simulated_camera.cpp
    sim/simulated_person.cpp
    sim/simulated_reader.cpp
    stream/frame_parser.cpp
    stream/stream_camera.cpp
    stream/stream_input.cpp
    stream/y4m_header.cpp
    sysfs.cpp
    usb/bus/device.cpp
    usb/bus/discovery.cpp
    usb/bus/faults.cpp
    usb/bus/kernel_driver.cpp
    usb/negotiation.cpp
    usb/status_endpoint.cpp
    usb/usb_backend.cpp
    usb/uvc/alt_settings.cpp
    usb/uvc/descriptors.cpp
    usb/uvc/format_guid.cpp
    usb/uvc/frame_assembler.cpp
    usb/uvc/probe.cpp
    usb/uvc_controls.cpp
    usb/video_stream.cpp
    usb_identity.cpp
    v4l2/buffer_stream.cpp
    v4l2/discovery.cpp
    v4l2/formats.cpp
    v4l2/v4l2_backend.cpp
    v4l2/v4l2_controls.cpp
    v4l2/video_node.cpp
    virtual_camera.cpp
)
handspan_product(handspan_drivers)
target_link_libraries(handspan_drivers PUBLIC handspan_codecs Threads::Threads PRIVATE PkgConfig::highway PkgConfig::libusb)

# Highway includes this file again for each instruction set.
set_source_files_properties(live/yuv_kernel_simd.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
