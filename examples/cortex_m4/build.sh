#!/usr/bin/env bash
# Usage: build.sh CEPSTRA FOLDER. Makes sounds, trains a model on them, exports it, builds the
# firmware and runs it in the emulator, all in FOLDER.
set -euo pipefail
source "$(dirname "$0")/tools.sh"
cepstra=$(realpath "$(command -v "${1:?give the cepstra program}")")
mkdir -p "${2:?give a folder to work in}"
cd "$2"

python3 "$board/make_sounds.py"
"$cepstra" train --recipe custom --per frame --frame 512 --bands 40 --coefficients 13 \
    --classifier tree sounds -o sounds.json
"$cepstra" export --model sounds.json --name sounds -o sounds.hpp
m4_build firmware.elf "$board/firmware.cpp"
m4_run firmware.elf
