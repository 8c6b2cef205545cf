#!/usr/bin/env bash
# Installs Debian's kits and sound fonts, and runs scripts/drum_songs.
# Usage: scripts/render_drums.sh DATA FOLDER [--songs N] [--recitals N] [--seed S] [--other-kits]
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
source "$root/scripts/packages.sh"
need python drums
tools=$root/build-drums/venv
python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check \
    -r "$root/scripts/drum_songs/requirements.txt"
OPENBLAS_NUM_THREADS=1 exec "$tools/bin/python" -B "$root/scripts/drum_songs" "$@"
