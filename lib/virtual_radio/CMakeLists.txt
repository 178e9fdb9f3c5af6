# SPDX-License-Identifier: GPL-3.0-or-later

# It holds its own copy of the noise source, so that any SoapySDR program can load it cheaply.
add_library(uepVirtualRadio MODULE
    air.cc device.cc options.cc propagation.cc receive_stream.cc transmit_stream.cc
    ../channel/gaussian_noise.cc)
target_include_directories(uepVirtualRadio PRIVATE .. ${PROJECT_SOURCE_DIR}/include)
target_include_directories(uepVirtualRadio SYSTEM PRIVATE
    $<TARGET_PROPERTY:gnuradio::gnuradio-runtime,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_options(uepVirtualRadio PRIVATE -fno-math-errno -fcx-limited-range)
target_link_libraries(uepVirtualRadio PRIVATE SoapySDR Volk::volk Threads::Threads rt)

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
