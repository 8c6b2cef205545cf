#!/usr/bin/env bash
# Usage: compare.sh CEPSTRA EXPORTED_MODEL, in the folder that holds the clip and the models.
set -euo pipefail

for model in reworked published custom; do
    "$1" classify --model $model.json clip.wav >expected.txt
    tail -c +45 clip.wav | "$2" $model | diff expected.txt -
    # Every label occurs, so the comparison means something.
    cut -f3 expected.txt | sort -u | diff - <(cut -f3 clip.txt | sort)
done
