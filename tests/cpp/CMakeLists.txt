# SPDX-License-Identifier: GPL-3.0-or-later
find_package(doctest REQUIRED)

file(GLOB test_sources CONFIGURE_DEPENDS *.cc)
add_executable(uep-tests ${test_sources} ../fuzz/targets.cc)
target_compile_options(uep-tests PRIVATE -O1)
target_link_libraries(uep-tests PRIVATE uep-kernels doctest::doctest)
set_source_files_properties(fuzz_corpus.cc PROPERTIES
    COMPILE_DEFINITIONS CORPUS_DIR="${PROJECT_SOURCE_DIR}/tests/fuzz/corpus")
add_test(NAME kernels COMMAND uep-tests)

if(UEP_SANITIZE MATCHES fuzzer)
    add_executable(uep-fuzz ../fuzz/main.cc ../fuzz/targets.cc)
    target_link_options(uep-fuzz PRIVATE -fsanitize=fuzzer)
    target_link_libraries(uep-fuzz PRIVATE uep-kernels)
endif()
