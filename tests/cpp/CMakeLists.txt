# SPDX-License-Identifier: GPL-3.0-or-later
find_package(doctest REQUIRED)

# Each test lies in the folder that mirrors its source. Two programs there are not tests.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/*.cc)
list(FILTER test_sources EXCLUDE REGEX "/tests/(fuzz|install/consumer)/main\\.cc$")
list(FILTER test_sources EXCLUDE REGEX "/tests/radio/stand_ins/")
add_executable(uep-tests ${test_sources})
target_include_directories(uep-tests PRIVATE ..)
target_compile_options(uep-tests PRIVATE -O1)
uep_precompile_headers(uep-tests)
target_link_libraries(uep-tests PRIVATE uep-kernels doctest::doctest)
set_source_files_properties(${PROJECT_SOURCE_DIR}/tests/fuzz/replay.cc PROPERTIES
    COMPILE_DEFINITIONS CORPUS_DIR="${PROJECT_SOURCE_DIR}/tests/fuzz/corpus")
add_test(NAME kernels COMMAND uep-tests)

if(UEP_SANITIZE MATCHES fuzzer)
    add_executable(uep-fuzz ../fuzz/main.cc ../fuzz/targets.cc)
    target_include_directories(uep-fuzz PRIVATE ..)
    target_link_options(uep-fuzz PRIVATE -fsanitize=fuzzer)
    target_link_libraries(uep-fuzz PRIVATE uep-kernels)
endif()
