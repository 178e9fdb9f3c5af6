# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(gr-uep VERSION ${version} LANGUAGES CXX C)

option(UEP_WERROR "Treat compiler warnings as errors" $ENV{UEP_WERROR})
option(UEP_TESTS "Build the C++ tests" OFF)
set(UEP_SANITIZE "" CACHE STRING "Build only the C++ tests, with -fsanitize=<this>")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# With paths relative to the source, every checkout and wheel build shares one cache.
# Without the sloppiness, ccache stores nothing that uses a precompiled header.
find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER
        ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
        CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
endif()

include(GNUInstallDirs)
include(cmake/batches.cmake)
include(cmake/dependencies.cmake)
include(cmake/destinations.cmake)

add_compile_options(-Wall -Wextra $<$<BOOL:${UEP_WERROR}>:-Werror>)
if(UEP_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=${UEP_SANITIZE} -fno-sanitize-recover=all)
    add_compile_definitions(_GLIBCXX_ASSERTIONS)
    add_link_options(-fsanitize=${UEP_SANITIZE})
    if(UEP_SANITIZE MATCHES "thread|fuzzer")
        # Races and parsers do not depend on the instruction set, and one target builds much faster.
        add_compile_definitions(HWY_COMPILE_ONLY_STATIC)
    endif()
endif()

add_subdirectory(lib)
add_subdirectory(lib/virtual_radio)
if(UEP_TESTS OR UEP_SANITIZE)
    enable_testing()
    add_subdirectory(tests/cpp)
endif()
if(NOT UEP_SANITIZE)
    add_subdirectory(python/uep)
    include(cmake/command_help.cmake)
    if(UEP_TESTS)
        add_subdirectory(tests/radio/stand_ins)
    endif()
    add_subdirectory(grc)
    install(DIRECTORY apps/ DESTINATION ${UEP_DATA_DIR}/gnuradio/examples/uep
            USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
endif()
