#!/usr/bin/env bash
# An xsimd that is too old is passed over when CMake runs. Usage: old_xsimd.sh CMAKE
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/xsimd/config"
touch "$work/xsimd/xsimd.hpp"
cat >"$work/CMakeLists.txt" <<END
cmake_minimum_required(VERSION 3.25)
project(probe NONE)
include("$root/cmake/cepstra-xsimd.cmake")
if(TARGET cepstra::xsimd)
  message(STATUS accepted)
endif()
END

for case in "7 6 Passing" "8 0 Passing" "8 1 accepted" "13 0 accepted"; do
    read -r major minor expected <<<"$case"
    printf '#define XSIMD_VERSION_%s\n' "MAJOR $major" "MINOR $minor" "PATCH 0" \
        >"$work/xsimd/config/xsimd_config.hpp"
    said=$("$1" -S "$work" -B "$work/out" -G Ninja -DCEPSTRA_xsimd_INCLUDE="$work")
    [[ $(grep -oE 'Passing|accepted' <<<"$said") == "$expected" ]]
done
