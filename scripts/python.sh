# Sourced by ./run. `test_python [full] [PYTEST_ARGUMENT...]` builds the package's wheel, installs
# it in build-python/venv, and tests it there. The wheel is a quick one, for this processor alone;
# with `full` it is the one that users get.

test_python() {
    local folder=$root/build-python kind=quick strict=OFF installing name settings=()
    local pins=$root/scripts/python-requirements.txt
    local pip=("$folder/venv/bin/pip" --quiet --disable-pip-version-check)
    [[ ${CI:-} == true ]] && strict=ON
    local defines=(CEPSTRA_STRICT=$strict CMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache || true)")
    if [[ ${1:-} == full ]]; then
        kind=full
        shift
    else
        defines+=(CEPSTRA_DISPATCH=OFF CMAKE_CXX_FLAGS=-march=native CMAKE_CXX_FLAGS_RELEASE=-O1)
    fi
    for name in "${defines[@]}"; do
        settings+=(--config-settings "cmake.define.$name")
    done

    need build wheel
    [[ -x ${pip[0]} ]] || python3 -m venv "$folder/venv"
    "${pip[@]}" install --constraint "$pins" nanobind scikit-build-core
    "${pip[@]}" install --no-compile --requirement "$pins" &
    installing=$!
    echo "Building the wheel; the first time takes some minutes." >&2
    rm -f "$folder"/*.whl
    CMAKE_BUILD_PARALLEL_LEVEL=$cores "${pip[@]}" wheel "$root" --no-deps --no-build-isolation \
        --wheel-dir "$folder" --config-settings build-dir="$folder/$kind" "${settings[@]}"
    wait "$installing"
    "${pip[@]}" install --no-deps --force-reinstall "$folder"/*.whl
    cd "$root"
    "$folder/venv/bin/pytest" "$@"
}
