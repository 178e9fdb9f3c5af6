# SPDX-License-Identifier: GPL-3.0-or-later

# The boards, which the tests' stand-ins for vendors' libraries use too. From an archive, a program
# takes only the kernels that it calls, so any SoapySDR program can load the module cheaply.
file(GLOB board_sources CONFIGURE_DEPENDS board/*.cc)
add_library(uep-board STATIC ${board_sources})
target_link_libraries(uep-board PUBLIC uep-kernels SoapySDR Volk::volk rt)
target_link_options(uep-board INTERFACE LINKER:--as-needed LINKER:--exclude-libs,ALL)

file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cc profiles/*.cc)
add_library(uepVirtualRadio MODULE ${driver_sources})
target_link_libraries(uepVirtualRadio PRIVATE uep-board)

if(SKBUILD)
    set(module_dir ${UEP_PACKAGE_DIR})
    # Only pip knows where it will put a wheel's data.
    set(package_to_data "")
else()
    set(module_dir ${CMAKE_INSTALL_LIBDIR}/SoapySDR/modules${SOAPY_SDR_ABI_VERSION})
    uep_relative_path(package_to_data ${UEP_PACKAGE_DIR} ${UEP_DATA_DIR})
endif()
install(TARGETS uepVirtualRadio LIBRARY DESTINATION ${module_dir})

uep_relative_path(package_to_module ${UEP_PACKAGE_DIR} ${module_dir})
file(CONFIGURE OUTPUT _layout.py CONTENT
     "MODULE_DIR = \"${package_to_module}\"\nDATA_DIR = \"${package_to_data}\"\n")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_layout.py DESTINATION ${UEP_PACKAGE_DIR})
