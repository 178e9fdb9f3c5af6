# SPDX-License-Identifier: GPL-3.0-or-later

# Each stand-in is compiled against its vendor's own header, which `run` unpacks or the system has.
function(uep_stand_in name header)
    find_path(${name}_headers ${header} HINTS ${PROJECT_SOURCE_DIR}/build/drivers/usr/include)
    if(${name}_headers)
        add_library(${name}-stand-in MODULE ${name}.cc usb_bus.cc)
        target_include_directories(${name}-stand-in SYSTEM PRIVATE ${${name}_headers})
        target_link_libraries(${name}-stand-in PRIVATE uep-board)
    endif()
endfunction()

uep_stand_in(hackrf libhackrf/hackrf.h)
uep_stand_in(rtlsdr rtl-sdr.h)

# GNU Radio depends on libuhd, so that is installed, though not under the name that a linker seeks.
file(GLOB uhd_library /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/libuhd.so.* /usr/lib*/libuhd.so.*)
if(uhd_library)
    uep_stand_in(uhd uhd/device.hpp)
endif()
if(TARGET uhd-stand-in)
    list(GET uhd_library -1 newest_uhd)
    target_link_libraries(uhd-stand-in PRIVATE ${newest_uhd})
endif()
