# SPDX-License-Identifier: GPL-3.0-or-later

# GNU Radio imports only in the Python it was built for, which may not be the first on PATH.
if(NOT Python_EXECUTABLE)
    find_program(first_python python3)
    foreach(candidate ${first_python} /usr/bin/python3)
        execute_process(COMMAND ${candidate} -c "import gnuradio.gr"
                        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
        if(NOT failed)
            set(Python_EXECUTABLE ${candidate} CACHE FILEPATH "A Python that imports GNU Radio")
            break()
        endif()
    endforeach()
    if(NOT Python_EXECUTABLE)
        message(FATAL_ERROR "No Python here imports GNU Radio. Install the gnuradio package, "
                            "or name its Python with -DPython_EXECUTABLE=...")
    endif()
endif()

# CMake's FindPython defines the same targets as GNU Radio's files do, so ask Python itself.
execute_process(
    COMMAND ${Python_EXECUTABLE} -c
        "import sysconfig as s; print(s.get_path('include'), s.get_config_var('EXT_SUFFIX'), sep=';')"
    OUTPUT_VARIABLE python_facts OUTPUT_STRIP_TRAILING_WHITESPACE)
list(POP_FRONT python_facts UEP_PYTHON_HEADERS UEP_EXTENSION_SUFFIX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft)
find_package(hwy 1.0 REQUIRED)
find_package(SoapySDR 0.8 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)

# It must be the pybind11 that built GNU Radio: with PyPI's, the base classes are unknown at import.
find_path(PYBIND11_HEADERS pybind11/pybind11.h REQUIRED)
