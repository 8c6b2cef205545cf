#!/usr/bin/env bash
# A bare-metal project needs no xsimd, and downloads none. Usage: bare_metal.sh CMAKE COMPILER
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cat >"$work/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.25)
project(firmware CXX)
add_subdirectory("$root" cepstra)
add_library(firmware OBJECT firmware.cpp)
target_link_libraries(firmware PRIVATE cepstra::cepstra)
END
cat >"$work/firmware.cpp" <<END
#include <cepstra/core/compiler.hpp>
static_assert(!CEPSTRA_HAS_SIMD);
END

"$1" -S "$work" -B "$work/out" -G Ninja -DCMAKE_SYSTEM_NAME=Generic -DCMAKE_CXX_COMPILER="$2" \
    -DCMAKE_FIND_ROOT_PATH="$work" -DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY \
    -DFETCHCONTENT_FULLY_DISCONNECTED=ON
"$1" --build "$work/out"
