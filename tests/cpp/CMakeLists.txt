# SPDX-License-Identifier: GPL-3.0-or-later
find_package(doctest REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS *.cc)
add_executable(uep-tests ${test_sources})
target_compile_options(uep-tests PRIVATE -O1)
target_link_libraries(uep-tests PRIVATE uep-kernels doctest::doctest)
add_test(NAME kernels COMMAND uep-tests)
