add_library(handspan_codecs STATIC
    bmp.cpp
    decoders.cpp
    file_kind.cpp
    heif.cpp
    heif_boxes.cpp
    image_file.cpp
    image_folder.cpp
    jp2_image.cpp
    jpeg.cpp
    jpeg_2000.cpp
    jpeg_decoder.cpp
    jpeg_ls.cpp
    orientation.cpp
    picture_jpeg.cpp
    png.cpp
    pnm.cpp
    samples.cpp
    shared_library.cpp
    tiff.cpp
    webp.cpp
)
handspan_product(handspan_codecs)
target_link_libraries(handspan_codecs
    PUBLIC handspan_base opencv
    PRIVATE PkgConfig::charls PkgConfig::openjpeg PkgConfig::turbojpeg JPEG::JPEG PNG::PNG TIFF::TIFF ${CMAKE_DL_LIBS})
# These two are loaded when a file needs them, and not linked.
target_include_directories(handspan_codecs SYSTEM PRIVATE ${libheif_INCLUDE_DIRS} ${libwebp_INCLUDE_DIRS})
