#!/usr/bin/env bash
# Cross-validates a recipe on the training list, in four folds that leave whole instruments out.
# Usage: examples/orchestra_percussion/folds.sh DATA [RECIPE]
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
data=$(cd "${1:?give the folder of recordings}" && pwd)
cepstra=${CEPSTRA:-$root/build/bin/cepstra}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
ln -s "$data/segments/orchestra" "$data/segments/percussion" "$work"

# A file's name starts with its instrument. The drum kits count as one.
for fold in 0 1 2 3; do
    awk -F, -v fold=$fold -v work="$work" '
        NR == 1 { print >(work "/in.csv"); print >(work "/out.csv"); next }
        {
            instrument = $1
            sub(/_.*|kit-.*/, "", instrument)
            if (!(instrument in number)) number[instrument] = count++
            print >(work (number[instrument] % 4 == fold ? "/out.csv" : "/in.csv"))
        }' "$data/segments/train.csv"
    "$cepstra" train --recipe "${2:-segments}" "$work/in.csv" -o "$work/model.json"
    "$cepstra" evaluate --model "$work/model.json" "$work/out.csv" | grep '^score'
done | awk '{ print "fold " NR "\t" $2; total += $2 } END { printf "mean\t%.4f\n", total / NR }'
