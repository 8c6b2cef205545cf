#!/usr/bin/env bash
# Exported headers compile beside the C library, whatever their files are called.
# Usage: c_library_names.sh CEPSTRA COMPILER
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# use FILE NAMESPACE [OPTION...]
use() {
    "$cepstra" export -m "$root/tests/fixtures/models/segments-paper.json" -o "$1.hpp" "${@:3}"
    printf '#include "%s.hpp"\nstatic_assert(%s::model.rate.value > 0);\n' "$1" "$2" >>uses.cpp
}

cepstra=$1
echo 'namespace glob {}  // A program may have its own, if it leaves <glob.h> out.' >uses.cpp
use alarm alarm
use daylight daylight
use socket socket
use timeval trained
use nested nice::kit --name nice::kit
use own my::tm --name my::tm
use extended glob::kit --name glob::kit
cat >>uses.cpp <<'END'
#include <sys/socket.h>
#include <unistd.h>
int main() { return static_cast<int>(::alarm(0)); }
END
"$2" -std=c++20 -fsyntax-only -DCEPSTRA_NO_SIMD -I"$root/include" uses.cpp
