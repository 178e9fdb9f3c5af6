# SPDX-License-Identifier: GPL-3.0-or-later

# Where things go, relative to the prefix. A wheel keeps the library beside the extension.
if(SKBUILD)
    set(UEP_PACKAGE_DIR gnuradio/uep)
    set(UEP_LIBRARY_DIR ${UEP_PACKAGE_DIR})
    set(UEP_DATA_DIR ${SKBUILD_DATA_DIR}/share)
else()
    if(NOT GR_PYTHON_DIR)
        execute_process(
            COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/site_packages.py
                    ${CMAKE_INSTALL_PREFIX}
            OUTPUT_VARIABLE GR_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
    endif()
    set(UEP_PACKAGE_DIR ${GR_PYTHON_DIR}/gnuradio/uep)
    set(UEP_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    set(UEP_DATA_DIR ${CMAKE_INSTALL_DATADIR})
endif()

# The path from one of these folders to another, so that an installation can be moved.
function(uep_relative_path result from to)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} "${path}" PARENT_SCOPE)
endfunction()
