# SPDX-License-Identifier: GPL-3.0-or-later

# A block or a binding spends most of its compile time on GNU Radio's and pybind11's templates.
# Files that are compiled together pay for those once, but share their anonymous namespace.
option(UEP_BATCHES "Compile small files together; OFF needs less memory and more time" ON)

# Replaces the sources in the list named by files that include `size` of them each. CMake's own
# UNITY_BUILD writes absolute paths, with which ccache would miss in every other checkout.
function(uep_batch list size)
    if(NOT UEP_BATCHES)
        return()
    endif()
    set(left ${${list}})
    set(batches "")
    while(left)
        list(LENGTH batches number)
        set(text "")
        foreach(each RANGE 1 ${size})
            list(POP_FRONT left source)
            if(source)
                file(RELATIVE_PATH source ${CMAKE_CURRENT_SOURCE_DIR} ${source})
                string(APPEND text "#include \"${source}\"\n")
            endif()
        endforeach()
        file(CONFIGURE OUTPUT ${list}_${number}.cc CONTENT "${text}" @ONLY)
        list(APPEND batches ${CMAKE_CURRENT_BINARY_DIR}/${list}_${number}.cc)
    endwhile()
    # GCC takes an included source for a header, and warns of the private types in its classes.
    set_source_files_properties(${batches} PROPERTIES
        INCLUDE_DIRECTORIES ${CMAKE_CURRENT_SOURCE_DIR}
        COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    set(${list} ${batches} PARENT_SCOPE)
endfunction()

# The other files are many and small, and would each spend half their time on these headers.
function(uep_precompile_headers target)
    # Clang's precompiled headers hold the times of their sources, which ccache cannot share.
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
        target_precompile_headers(${target} PRIVATE
            <algorithm> <array> <atomic> <chrono> <cmath> <complex> <deque> <filesystem>
            <functional> <map> <memory> <mutex> <numeric> <optional> <string> <vector>)
    endif()
endfunction()
