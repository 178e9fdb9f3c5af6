#!/usr/bin/env bash
# Cross-builds for arm64 in build/arm64. Then, under qemu, runs the C++ tests and decodes recordings
# that this machine's own build makes. `./run arm64` calls it, with the packages that a build needs.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$root/build/arm64
sysroot=$work/sysroot
# A Raspberry Pi 3's core, the oldest with 64 bits.
export QEMU_CPU=${QEMU_CPU:-cortex-a53}

# The packages are only unpacked, so nothing for arm64 is installed on this machine.
make_sysroot() {
    local suite link
    suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
    rm -rf "$sysroot.new"
    mmdebstrap --mode=chrootless --variant=extract --architectures=arm64 --include="$*" \
        "$suite" "$sysroot.new"
    cd "$sysroot.new"
    # What the packages' scripts would have done.
    [ -e lib ] || ln -s usr/lib lib
    ln -sr usr/lib/aarch64-linux-gnu/{blas,lapack}/lib*.so.3 usr/lib/aarch64-linux-gnu/
    # An absolute link would lead to this machine's own libraries.
    find . -type l -lname '/*' | while read -r link; do
        ln -sfnr ".$(readlink "$link")" "$link"
    done
    mv "$sysroot.new" "$sysroot"
}

# The emulated programs get a HOME of their own, since GNU Radio keeps a processor's FFT plans there.
build() {
    printf '#!/bin/sh\nHOME="%s" exec qemu-aarch64 -L "%s" "%s" "$@"\n' \
        "$work" "$sysroot" "$sysroot/usr/bin/python3" >"$work/qemu-python"
    chmod +x "$work/qemu-python"
    cmake -S "$root" -B "$work" -G Ninja --toolchain "$root/cmake/arm64-toolchain.cmake" \
        -DCMAKE_SYSROOT="$sysroot" -DPython_EXECUTABLE="$work/qemu-python" \
        -DCMAKE_INSTALL_PREFIX="$work/prefix" -DUEP_TESTS=ON -DUEP_WERROR=ON >/dev/null
    cmake --build "$work" -j "${UEP_JOBS:-$(nproc)}"
    cmake --install "$work" >/dev/null
}

mkdir -p "$work"
[ -d "$sysroot" ] || (make_sysroot "$@")
build
HOME=$work qemu-aarch64 -L "$sysroot" "$work/tests/cpp/uep-tests"
"$root/.venv/bin/python" "$root/tests/install/foreign_receiver.py" "$work/prefix/bin/uep"
