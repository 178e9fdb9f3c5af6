# SPDX-License-Identifier: GPL-3.0-or-later

# The man page and the shells' completions are made from the command itself, so they cannot go stale.
set(help_dir ${PROJECT_BINARY_DIR}/help)
file(MAKE_DIRECTORY ${help_dir})
file(GLOB help_sources CONFIGURE_DEPENDS
    python/uep/*.py python/uep/*/*.py python/uep/schemes/presets/*.toml cmake/*.py)
set(help_files uep.1 uep.bash _uep uep.fish)
list(TRANSFORM help_files PREPEND ${help_dir}/)
add_custom_command(OUTPUT ${help_files} DEPENDS ${help_sources} VERBATIM
    COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_LIST_DIR}/man_page.py
            ${help_dir}/uep.1 ${PROJECT_VERSION}
    COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_LIST_DIR}/completions.py ${help_dir})
add_custom_target(command-help ALL DEPENDS ${help_files})

set(UEP_ZSH_DIR zsh/site-functions CACHE STRING "Where, under share, zsh looks for completions")
install(FILES ${help_dir}/uep.1 DESTINATION ${UEP_DATA_DIR}/man/man1)
install(FILES ${help_dir}/uep.bash DESTINATION ${UEP_DATA_DIR}/bash-completion/completions
        RENAME uep)
install(FILES ${help_dir}/_uep DESTINATION ${UEP_DATA_DIR}/${UEP_ZSH_DIR})
install(FILES ${help_dir}/uep.fish DESTINATION ${UEP_DATA_DIR}/fish/vendor_completions.d)
