# SPDX-License-Identifier: GPL-3.0-or-later

# The plain C++, which the tests also link without the blocks.
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS
    util/*.cc codes/*.cc modem/*.cc signal/*.cc channel/*.cc phy/*.cc sim/*.cc transport/*.cc
    io/*.cc receiver/*.cc)
list(FILTER kernel_sources EXCLUDE REGEX "/lib/io/radio/")
add_library(uep-kernels OBJECT ${kernel_sources})
target_include_directories(uep-kernels PUBLIC ${PROJECT_SOURCE_DIR}/include .)
# SSSE3 without SSE4 is too rare to pay for in build time; such a processor gets the baseline.
# The kernels keep vectors in structs, which SVE's and RVV's, having no fixed size, cannot be.
set(disabled_targets "HWY_SSSE3+HWY_SVE+HWY_SVE2+HWY_SVE_256+HWY_SVE2_128+HWY_RVV")
# Later Highways add variants for instructions that the kernels do not use, at a compilation each.
if(hwy_VERSION VERSION_GREATER_EQUAL 1.2)
    string(APPEND disabled_targets "+HWY_AVX3_DL+HWY_AVX3_ZEN4+HWY_AVX3_SPR+HWY_NEON_BF16")
endif()
target_compile_definitions(uep-kernels
    PUBLIC "HWY_DISABLED_TARGETS=(${disabled_targets})" PRIVATE gnuradio_uep_EXPORTS)
target_compile_options(uep-kernels PRIVATE -fno-math-errno)
uep_precompile_headers(uep-kernels)
target_link_libraries(uep-kernels
    PUBLIC hwy::hwy gnuradio::gnuradio-fft Threads::Threads ZLIB::ZLIB
    PkgConfig::ISAL PkgConfig::SODIUM)

file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc io/radio/*.cc)
uep_batch(block_sources 9)
add_library(gnuradio-uep SHARED ${block_sources})
target_include_directories(gnuradio-uep PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(gnuradio-uep PUBLIC cxx_std_17)
target_link_libraries(gnuradio-uep
    PUBLIC gnuradio::gnuradio-runtime PRIVATE $<BUILD_INTERFACE:uep-kernels> SoapySDR)

if(SKBUILD)
    install(TARGETS gnuradio-uep LIBRARY DESTINATION ${UEP_LIBRARY_DIR})
    return()
endif()

set_target_properties(gnuradio-uep PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-uep)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(gnuradio-uepConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS gnuradio-uep EXPORT gnuradio-uepTargets LIBRARY DESTINATION ${UEP_LIBRARY_DIR})
install(EXPORT gnuradio-uepTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES ${PROJECT_SOURCE_DIR}/cmake/gnuradio-uepConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-uepConfigVersion.cmake
        DESTINATION ${config_dir})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
