#!/usr/bin/env bash
# Puts oneMKL and IPP, from PyPI, where `./run bench` looks for them. They take about 1.5 GB.
set -euo pipefail
peers=${1:-$(dirname "$0")/../build/peers}

python3 -m venv "$peers"
"$peers/bin/pip" install --quiet mkl-devel mkl-include ipp-devel ipp-include

# A wheel cannot hold links, and both the linker and IPP's own loader need them.
cd "$peers/lib"
for library in libmkl_rt.so.* libipp*.so.[0-9][0-9]; do
    ln -sf "$library" "${library%%.so.*}.so"
    for minor in 0 1 2 3; do
        [[ $library == libmkl* ]] || ln -sf "$library" "$library.$minor"
    done
done
