# SPDX-License-Identifier: GPL-3.0-or-later

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
uep_batch(binding_sources 7)
set(field_lister ${PROJECT_SOURCE_DIR}/cmake/struct_fields.py)
set(payload_header ${PROJECT_SOURCE_DIR}/include/gnuradio/uep/payload.h)
add_custom_command(OUTPUT payload_fields.inc DEPENDS ${field_lister} ${payload_header} VERBATIM
    COMMAND ${Python_EXECUTABLE} ${field_lister} ${payload_header} payload_fields.inc)
add_library(uep_python MODULE ${binding_sources} ${CMAKE_CURRENT_BINARY_DIR}/payload_fields.inc)
set_target_properties(uep_python PROPERTIES PREFIX "" SUFFIX ${UEP_EXTENSION_SUFFIX})
target_include_directories(uep_python PRIVATE ${PROJECT_SOURCE_DIR}/lib ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(uep_python SYSTEM PRIVATE ${PYBIND11_HEADERS} ${UEP_PYTHON_HEADERS})
# The bindings hold no per-sample work, and they dominate the build time.
target_compile_options(uep_python PRIVATE -Og)
target_link_libraries(uep_python PRIVATE gnuradio-uep SoapySDR)

uep_relative_path(package_to_library ${UEP_PACKAGE_DIR} ${UEP_LIBRARY_DIR})
set_target_properties(uep_python PROPERTIES INSTALL_RPATH "$ORIGIN/${package_to_library}")
install(TARGETS uep_python LIBRARY DESTINATION ${UEP_PACKAGE_DIR})
install(DIRECTORY ./ DESTINATION ${UEP_PACKAGE_DIR}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE)

file(CONFIGURE OUTPUT _version.py CONTENT "VERSION = \"${PROJECT_VERSION}\"\n")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_version.py DESTINATION ${UEP_PACKAGE_DIR})

# A wheel gets its command from pyproject.toml.
if(NOT SKBUILD)
    uep_relative_path(bin_to_packages ${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR})
    configure_file(${PROJECT_SOURCE_DIR}/cmake/uep.in uep @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/uep DESTINATION ${CMAKE_INSTALL_BINDIR})
endif()
