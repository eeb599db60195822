add_library(handspan_drivers STATIC
    camera_spec.cpp
    file.cpp
    image/bmp.cpp
    image/image_file.cpp
    image/jpeg.cpp
    image/orientation.cpp
    image/png.cpp
    image/pnm.cpp
    image/tiff.cpp
    replay_camera.cpp
    sim/drawn_hand.cpp
    sim/simulated_camera.cpp
    sim/simulated_reader.cpp
    staged_camera.cpp
    usb/chooser.cpp
    usb/controls.cpp
    usb/device.cpp
    usb/discovery.cpp
    usb/exchange.cpp
    usb/faults.cpp
    usb/negotiation.cpp
    usb/session.cpp
    usb/supervisor.cpp
    usb/usb_camera.cpp
    usb/uvc/assembler.cpp
    usb/uvc/descriptors.cpp
    usb/uvc/frame_decoder.cpp
    usb/uvc/modes.cpp
    usb/uvc/pixel_format.cpp
    usb/uvc/probe.cpp
    usb/video_stream.cpp
)
handspan_product(handspan_drivers)
target_link_libraries(handspan_drivers
    PUBLIC opencv Threads::Threads
    PRIVATE PkgConfig::libusb PkgConfig::turbojpeg PNG::PNG TIFF::TIFF)
