#!/usr/bin/env bash
# Fuzzes a parser under AddressSanitizer and UBSan. Needs Clang and its run-time libraries.
# Usage: scripts/fuzz.sh list|label_track|model [SECONDS [LIBFUZZER_ARGUMENT...]]
set -euo pipefail
cd "$(dirname "$0")/.."

target=${1:?give list, label_track or model}
work=build-fuzz/$target
seeds=$work/corpus
mkdir -p "$seeds"

case $target in
list)
    printf 'path,label,events\na.wav,"hi, ""hat""",\nb\\c.wav,,c.txt\n' >"$seeds/commas"
    printf 'sep=;\r\nPath;Label\r\na.wav;caf\xe9\r\n' >"$seeds/spreadsheet"
    ;;
label_track)
    printf '0.500000\t1.000000\tkick\n\\\t20.0\t90.0\n2.000000\t3.000000\t\n' >"$seeds/audacity"
    printf 'Title\nstart;duration;label\n0,5;1;"a;b"\n' >"$seeds/spreadsheet"
    printf '# comment\n0.5 1 hi hat\n2 36\n' >"$seeds/spaces"
    ;;
model) cp tests/fixtures/models/*.json "$seeds" ;;
esac

"${CXX:-clang++-16}" -std=c++20 -O1 -gline-tables-only -Iinclude -Itests -D_GLIBCXX_ASSERTIONS \
    -DCEPSTRA_NO_SIMD -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    tests/fuzz/entry.cpp "tests/fuzz/$target.cpp" -o "$work/fuzzer"
exec nice "$work/fuzzer" "$seeds" -max_total_time="${2:-120}" -malloc_limit_mb=1000 -timeout=60 \
    -artifact_prefix="$work/" "${@:3}"
