#!/usr/bin/env bash
# Writes segments.csv and notes.csv: what the built-in models learn from, with a `group` for each
# source. Usage: scripts/model_lists.sh DATA FOLDER
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
data=$(cd "${1:?give the folder of recordings}" && pwd)
mkdir -p "${2:?give a folder for the lists}/struck"
cd "$2"
ln -sfn "$data" data

# rows LIST AWK_PROGRAM. The program sees each row, with its path made relative to here.
rows() {
    tr -d '\r' <"data/$1" |
        awk -F, -v OFS=, -v folder="data/${1%/*}/" "NR == 1 { next } { \$1 = folder \$1 } $2"
}

# The drum kits come from MDB Drums, whose terms do not allow a shipped model. In their place come
# percussion that rings, real and synthesised, and plucked strings, so that not all that decays is
# percussion.
"$(dirname "${CEPSTRA:-$root/build/bin/cepstra}")/struck_sounds" struck
{
    echo path,label,group
    rows segments/train.csv '$1 !~ /percussion\/kit-/ { print $1, $2, $1 }'
    rows strikes/train.csv '!seen[$2]++ { print $1, "percussion", $2 }'
    rows notes/train.csv '$2 ~ /banjo|guitar|mandolin/ && seen[$2]++ < 4 { print $1, "orchestra", $2 }'
    for sound in struck/*.wav; do echo "$sound,percussion,$sound"; done
} >segments.csv

# Ensembles in large halls, held tones and cymbal rolls, with altered copies of every fourth
# recording so far. Those of segments-elsewhere are not copied, so that a fold can leave them out.
every_fourth() {
    awk -F, -v label="$1" '$2 == label && count++ % 4 == 0 { print $1 }' segments.csv
}
mapfile -t orchestra < <(every_fourth orchestra)
mapfile -t percussion < <(every_fourth percussion)
"$root/scripts/render_ensembles.sh" ensembles synthetic fluid tones rolls \
    --orchestra "${orchestra[@]}" --percussion "${percussion[@]}"
rows segments-elsewhere/list.csv '{ print }' >>segments.csv
sed '1d; s,^,ensembles/,' ensembles/list.csv >>segments.csv

{
    echo path,label,group
    rows notes/train.csv '{ print $1, $2, "philharmonia" }'
    rows notes-elsewhere/list.csv '{ print }'
} >notes.csv
