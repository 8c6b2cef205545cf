#!/usr/bin/env bash
# Usage: scripts/lint.sh [FILE...]. With no files it checks the whole project.
set -euo pipefail
cd "$(dirname "$0")/.."

if (($# == 0)); then
    mapfile -t files < <(find include examples tests bench scripts -type f | sort)
else
    files=("$@")
fi
mapfile -t sources < <(printf '%s\n' "${files[@]}" | grep -E '\.[ch]pp$' || true)
mapfile -t scripts < <(printf '%s\n' "${files[@]}" | grep -E '\.pyi?$' || true)
mapfile -t named < <(printf '%s\n' "${files[@]}" | grep -E '^include/|\.md$' || true)

tools=build-lint/venv
if ((${#scripts[@]} + ${#named[@]} > 0)) || [[ ${sources[*]} == *examples/python/* ]]; then
    if ! cmp -s scripts/lint-requirements.txt $tools/lint-requirements.txt; then
        python3 -m venv $tools
        $tools/bin/pip install --quiet --disable-pip-version-check -r scripts/lint-requirements.txt
        cp scripts/lint-requirements.txt $tools
    fi
fi

if ((${#scripts[@]} > 0)); then
    $tools/bin/ruff check "${scripts[@]}"
    $tools/bin/ruff format --check "${scripts[@]}"
    mapfile -t typed < <(printf '%s\n' "${scripts[@]}" | grep -v '^tests/' || true)
    ((${#typed[@]} == 0)) || $tools/bin/mypy "${typed[@]}"
fi

((${#named[@]} == 0)) || $tools/bin/python scripts/check_names.py

if ((${#sources[@]} > 0)); then
    clang-format-16 --dry-run --Werror "${sources[@]}"
    python3 scripts/check_cpp.py "${sources[@]}"
fi
