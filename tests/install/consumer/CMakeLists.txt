# SPDX-License-Identifier: GPL-3.0-or-later
# Another project that links to the installed gr-uep.
cmake_minimum_required(VERSION 3.18)
project(consumer CXX C)
find_package(gnuradio-uep 1.0 REQUIRED)
add_executable(consumer main.cc)
target_link_libraries(consumer gnuradio::gnuradio-uep)
