if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Parsing Boost, OpenCV and GoogleTest is most of a build and of a lint run, so a folder is one unit.
option(CMAKE_UNITY_BUILD "Compile each folder as one unit" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# No code reads errno after arithmetic or uses floating-point traps. Saying so lets GCC vectorise loops.
add_compile_options(-fstack-protector-strong -fno-math-errno -fno-trapping-math -ffile-prefix-map=${PROJECT_SOURCE_DIR}=.)
add_link_options(-Wl,--as-needed,-z,relro,-z,now)

if(HANDSPAN_SANITIZE)
    add_compile_options(-fsanitize=${HANDSPAN_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=${HANDSPAN_SANITIZE})
    # GCC warns that TSan does not see Asio's fences. Asio's handlers pass between threads under a mutex too.
    add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
endif()

# Gives a product target the include root and strict warnings. They are errors only where scripts/build is told so.
function(handspan_product target)
    target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
    target_compile_definitions(${target} PRIVATE HANDSPAN_VERSION="${PROJECT_VERSION}")
    target_compile_options(${target} PRIVATE
        -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wold-style-cast -Wnon-virtual-dtor
        -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2 -Wno-missing-field-initializers
        -Wno-sign-conversion)
endfunction()
