#!/usr/bin/env bash
# Regenerates the headers in include/cepstra/models from a folder of recordings.
# Usage: scripts/make_models.sh DATA [OUTPUT_FOLDER]
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
data=$(cd "${1:?give the folder of recordings}" && pwd)
out=${2:-$root/include/cepstra/models}
cepstra=${CEPSTRA:-$root/build/bin/cepstra}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# make_model NAME LIST CREDIT
make_model() {
    "$cepstra" train --recipe "$1" "$2" -o "$work/$1.json"
    "$cepstra" export --model "$work/$1.json" --name "cepstra::models::$1" -o "$out/$1.hpp" \
        --comment "Made by scripts/make_models.sh DATA. Trained on:"$'\n'"$3"
}

# The drum kits come from MDB Drums, whose terms do not allow a shipped model.
ln -s "$data/segments/orchestra" "$data/segments/percussion" "$work"
grep -v '^percussion/kit-' "$data/segments/train.csv" >"$work/segments.csv"
make_model segments "$work/segments.csv" \
    "Philharmonia Orchestra sound samples; US Army Strings, through Musopen."
