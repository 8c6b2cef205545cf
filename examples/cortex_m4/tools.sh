# Sourced: how a program is built for the board, and how it is run in the emulator.

board=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
m4_flags=(-mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -O2 -ffp-contract=fast
    -fno-math-errno -ffunction-sections -fdata-sections)

# The checkout's headers, or else installed ones. Those are searched last, since the host's C
# library may lie beside them.
if [[ -z ${CEPSTRA_INCLUDE:-} && -d $board/../../include/cepstra ]]; then
    m4_headers=(-I "$board/../../include")
else
    m4_headers=(-idirafter "$(realpath "${CEPSTRA_INCLUDE:-/usr/include}")")
fi

# m4_build OUTPUT ARGUMENT... It links with gcc and not g++, so there is no C++ library to call.
m4_build() {
    arm-none-eabi-gcc "${m4_flags[@]}" -std=c++20 -fno-exceptions -fno-rtti \
        -Wall -Wextra -Wconversion -Wshadow -Wno-psabi "${m4_headers[@]}" -I"$board" -I. \
        "${@:2}" "$board/board.cpp" -nostartfiles -T "$board/board.ld" -Wl,--gc-sections -lm -o "$1"
}

# m4_run PROGRAM [QEMU_ARGUMENT...]
m4_run() {
    qemu-system-arm -machine mps2-an386 -display none -serial none -monitor none \
        -chardev stdio,id=console -semihosting-config enable=on,chardev=console \
        -kernel "$1" "${@:2}" </dev/null
}
