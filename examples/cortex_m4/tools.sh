# Sourced: how a program is built for the board, and how it is run in the emulator.

board=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
m4_flags=(-mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard -O2 -ffp-contract=fast
    -fno-math-errno -ffunction-sections -fdata-sections)

# m4_build OUTPUT ARGUMENT... It links with gcc and not g++, so there is no C++ library to call.
m4_build() {
    arm-none-eabi-gcc "${m4_flags[@]}" -std=c++20 -fno-exceptions -fno-rtti \
        -Wall -Wextra -Wconversion -Wshadow -Wno-psabi -I"$board/../../include" -I"$board" -I. \
        "${@:2}" "$board/board.cpp" -nostartfiles -T "$board/board.ld" -Wl,--gc-sections -lm -o "$1"
}

# m4_run PROGRAM [QEMU_ARGUMENT...]
m4_run() {
    qemu-system-arm -machine mps2-an386 -display none -serial none -monitor none \
        -chardev stdio,id=console -semihosting-config enable=on,chardev=console \
        -kernel "$1" "${@:2}" </dev/null
}
