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

# The drum kits come from MDB Drums, whose terms do not allow a shipped model. In their place come
# percussion that rings, real and synthesised, and plucked strings, so that not all that decays is
# percussion.
ln -s "$data/segments/orchestra" "$data/segments/percussion" "$data/strikes" "$data/notes" "$work"
mkdir "$work/struck"
"$(dirname "$cepstra")/struck_sounds" "$work/struck"
{
    grep -v '^percussion/kit-' "$data/segments/train.csv"
    awk -F, 'NR > 1 && !seen[$2]++ { print "strikes/" $1 ",percussion" }' "$data/strikes/train.csv"
    awk -F, '$2 ~ /banjo|guitar|mandolin/ && seen[$2]++ < 4 { print "notes/" $1 ",orchestra" }' \
        "$data/notes/train.csv"
    (cd "$work" && printf '%s,percussion\n' struck/*.wav)
} >"$work/segments.csv"
make_model segments "$work/segments.csv" "Philharmonia Orchestra sound samples;
FreePats World Percussion and the Versilian Community Sample Library (CC0);
sounds synthesised by examples/demo/struck_sounds.cpp."

make_model strikes "$data/strikes/train.csv" \
    "FreePats World Percussion; congas from the Versilian Community Sample Library (both CC0)."

make_model notes "$data/notes/train.csv" "Philharmonia Orchestra sound samples."
