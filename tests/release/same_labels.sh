#!/usr/bin/env bash
# Usage: same_labels.sh EXPECTED COMMAND... Compares the command's label track with the file's.
# The labels are the same. A time may differ by a frame, which another processor rounds otherwise.
set -euo pipefail

"${@:2}" | paste "$1" - | awk -F '\t' '
    { print }
    NF != 6 || $3 != $6 || ($1 - $4) ^ 2 > 0.025 ^ 2 || ($2 - $5) ^ 2 > 0.025 ^ 2 { wrong = 1 }
    END { exit wrong || NR == 0 }'
