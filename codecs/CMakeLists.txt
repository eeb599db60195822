add_library(handspan_codecs STATIC
    bmp.cpp
    decoders.cpp
    image_file.cpp
    jpeg.cpp
    jpeg_2000.cpp
    jpeg_decoder.cpp
    jpeg_ls.cpp
    orientation.cpp
    picture_jpeg.cpp
    png.cpp
    pnm.cpp
    samples.cpp
    tiff.cpp
)
handspan_product(handspan_codecs)
target_link_libraries(handspan_codecs
    PUBLIC handspan_base opencv
    PRIVATE PkgConfig::charls PkgConfig::openjpeg PkgConfig::turbojpeg JPEG::JPEG PNG::PNG TIFF::TIFF)
