handspan_python_test(Web.Gateway web gateway_test.py WithService WithoutService)
handspan_python_test(Web.Browser browser browser_test.py)

# This needs root. It is a test of its own, so that ctest lists it as skipped for other users.
handspan_python_test(Web.Rights web gateway_test.py AsAnotherUser)
set_tests_properties(Web.Rights PROPERTIES SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
