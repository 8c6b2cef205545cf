#!/usr/bin/env bash
# Usage: test.sh TRAIN_MODEL CEPSTRA DEMO_CLIP. The program opens what the example saved, scores it
# alike, and exports the same header.
set -euo pipefail

"$3" clip.wav
echo path,start,end,label >list.csv
awk -F'\t' '{ for (t = $1; t + 0.5 <= $2; t += 0.5) print "clip.wav," t "," t + 0.5 "," $3 }' \
    "$(dirname "$0")/../exported_model/clip.txt" | tee -a list.csv | sed s/^clip/copy/ >rows
cp clip.wav copy.wav
cat rows >>list.csv
"$1" list.csv list.csv | tee printed
grep -q 'accuracy 1.000' printed
"$2" evaluate --model kit.json list.csv | grep 'accuracy.1.0000'
"$2" export --model kit.json --name kit | diff - kit.hpp
