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
)
handspan_product(handspan_drivers)
target_link_libraries(handspan_drivers
    PUBLIC opencv Threads::Threads
    PRIVATE PkgConfig::turbojpeg PNG::PNG TIFF::TIFF)
