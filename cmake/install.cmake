# Every destination is relative, so that any prefix works and nothing outside it is touched.
install(TARGETS handspan handspand)
install(FILES config/handspan.toml DESTINATION ${CMAKE_INSTALL_DATADIR}/handspan)
install(FILES proto/varlink/org.handspan.reader.varlink DESTINATION ${CMAKE_INSTALL_DATADIR}/varlink)
install(FILES clients/cli/completion.bash RENAME handspan DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES clients/cli/completion.bash RENAME handspand DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

# The manual keeps the layout of the source tree, so that its relative links work when installed.
# Every file outside docs/ that a page links to must be listed here. The installation test checks that.
install(DIRECTORY docs TYPE DOC PATTERN man EXCLUDE)
install(PROGRAMS examples/kiosk.py DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)
foreach(file README.md LICENSE
        config/handspan.toml proto/varlink/org.handspan.reader.varlink systemd/70-handspan.rules)
    cmake_path(GET file PARENT_PATH folder)
    install(FILES ${file} DESTINATION ${CMAKE_INSTALL_DOCDIR}/${folder})
endforeach()

install(FILES systemd/handspan.socket DESTINATION lib/systemd/system)
install(FILES systemd/70-handspan.rules DESTINATION lib/udev/rules.d)
install(FILES systemd/handspan.conf DESTINATION lib/sysusers.d)
# The unit holds the program's path. It is written at install time, because --prefix can change that path.
string(CONFIGURE [[
    cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_PREFIX OUTPUT_VARIABLE program)
    cmake_path(APPEND program "@CMAKE_INSTALL_BINDIR@" handspand)
    file(READ "@PROJECT_SOURCE_DIR@/systemd/handspan.service.in" unit)
    string(REPLACE PROGRAM_PATH "${program}" unit "${unit}")
    file(WRITE "@PROJECT_BINARY_DIR@/handspan.service" "${unit}")
]] write_unit @ONLY)
install(CODE "${write_unit}")
install(FILES ${PROJECT_BINARY_DIR}/handspan.service DESTINATION lib/systemd/system)

# The man pages are generated from the programs' --help, so the programs must be able to run here.
if(NOT CMAKE_CROSSCOMPILING AND NOT HANDSPAN_SANITIZE)
    set(pages man/man1/handspan.1 man/man5/handspan.toml.5 man/man8/handspand.8)
    file(GLOB page_sources CONFIGURE_DEPENDS docs/man/*)
    add_custom_command(OUTPUT ${pages}
        COMMAND ${PROJECT_SOURCE_DIR}/docs/man/generate ${CMAKE_RUNTIME_OUTPUT_DIRECTORY} man
        DEPENDS handspan handspand config/handspan.toml ${page_sources} VERBATIM)
    add_custom_target(manual ALL DEPENDS ${pages})
    install(DIRECTORY ${PROJECT_BINARY_DIR}/man/ TYPE MAN)
endif()
