handspan_python_test(Fleet.Changes fleet changes_test.py)
handspan_python_test(Fleet.Restores fleet restores_test.py)
handspan_python_test(Fleet.Protection fleet protection_test.py)
handspan_python_test(Fleet.Operating fleet operating_test.py)
handspan_python_test(Fleet.Soak fleet soak_test.py)
handspan_python_test(Fleet.Subjects fleet subjects_test.py)
handspan_python_test(Fleet.Recipes fleet recipes_test.py)

# PostgreSQL loads it too, so it cannot have the sanitizers.
add_library(set_clock MODULE set_clock.cpp)
target_compile_options(set_clock PRIVATE -fno-sanitize=all)
target_link_options(set_clock PRIVATE -fno-sanitize=all)
set_target_properties(set_clock PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
