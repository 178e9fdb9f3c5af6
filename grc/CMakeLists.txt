# SPDX-License-Identifier: GPL-3.0-or-later

# The block files are generated from the options' declarations, so that the two cannot disagree.
file(GLOB block_sources CONFIGURE_DEPENDS
    *.py ../cmake/*.py ../python/uep/*.py ../python/uep/*/*.py ../python/uep/schemes/presets/*.toml)
set(generated ${CMAKE_CURRENT_BINARY_DIR}/blocks)
file(MAKE_DIRECTORY ${generated})
add_custom_command(OUTPUT blocks.stamp DEPENDS ${block_sources} VERBATIM
    COMMAND ${Python_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/cmake/grc_files.py ${generated}
    COMMAND ${CMAKE_COMMAND} -E touch blocks.stamp)
add_custom_target(grc-blocks ALL DEPENDS blocks.stamp)

# A block file that is written by hand, in this folder, is installed as it is.
install(DIRECTORY ./ ${generated}/ DESTINATION ${UEP_DATA_DIR}/gnuradio/grc/blocks
        FILES_MATCHING PATTERN "*.yml" PATTERN __pycache__ EXCLUDE)
