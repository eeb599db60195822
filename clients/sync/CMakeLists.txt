# The part without I/O, which the fuzz target links too.
add_library(handspan_fleet STATIC
    sealing/fleet.cpp
    sealing/key_file.cpp
)
handspan_product(handspan_fleet)
target_link_libraries(handspan_fleet PUBLIC handspan_varlink PkgConfig::sodium)

add_executable(handspan-sync
    admin/init.cpp
    admin/purge.cpp
    admin/reseal.cpp
    admin/roles.cpp
    admin/status.cpp
    database/connection.cpp
    database/schema.cpp
    database/subject_log.cpp
    database/connection_defaults.cpp
    database/uses.cpp
    kiosk/cursor.cpp
    kiosk/heartbeat.cpp
    kiosk/kiosk.cpp
    kiosk/pull.cpp
    kiosk/push.cpp
    kiosk/synchronise.cpp
    main.cpp
)
handspan_product(handspan-sync)
target_link_libraries(handspan-sync PRIVATE handspan_fleet handspan_command_line PkgConfig::libpq)
