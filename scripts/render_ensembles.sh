#!/usr/bin/env bash
# Installs Debian's sound fonts and organ samples, and runs scripts/ensembles.
# Usage: scripts/render_ensembles.sh FOLDER SOURCE... [--orchestra FILE...] [--percussion FILE...]
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
source "$root/scripts/packages.sh"
need python ensembles "${@:2}"
tools=$root/build-drums/venv
python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check \
    -r "$root/scripts/drum_songs/requirements.txt"
OPENBLAS_NUM_THREADS=1 PYTHONPATH=$root/scripts/drum_songs \
    exec "$tools/bin/python" -B "$root/scripts/ensembles" "$@" >&2
