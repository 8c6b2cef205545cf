#!/usr/bin/env bash
# Usage: expect_error.sh MESSAGE COMPILER ARGUMENT...
output=$(LC_ALL=C "${@:2}" 2>&1) && { echo "it compiled"; exit 1; }
echo "$output"
errors=$(grep 'error:' <<<"$output" | tr -d '\\')
[[ $(wc -l <<<"$errors") == 1 && $errors == *"cepstra: "*"$1"* ]] && (($(wc -l <<<"$output") <= 20))
