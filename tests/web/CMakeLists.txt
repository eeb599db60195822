# Only Debian's own Python sees the packages python3-selenium and python3-websocket.
find_program(HANDSPAN_PYTHON python3 HINTS /usr/bin REQUIRED)

function(handspan_web_test name label script)
    add_test(NAME Web.${name} COMMAND ${HANDSPAN_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
    set_tests_properties(Web.${name} PROPERTIES
        TIMEOUT 600 LABELS ${label} ENVIRONMENT HANDSPAN_PROGRAM_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endfunction()

handspan_web_test(Gateway web gateway_test.py WithService WithoutService)
handspan_web_test(Browser browser browser_test.py)

# This needs root. It is a test of its own, so that ctest lists it as skipped for other users.
handspan_web_test(Rights web gateway_test.py AsAnotherUser)
set_tests_properties(Web.Rights PROPERTIES SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
