# Sourced by ./run. Each platform is a preset in CMakePresets.json.

all_platforms=(sanitize threads bare recent-xsimd aarch64 mingw)

prepare_platform() {
    local tools=$root/build-tools
    case $1 in
    recent-xsimd)
        # pythran's wheel carries a recent copy of xsimd.
        [[ -d $tools/pythran/xsimd ]] && return
        python3 -m venv "$tools/venv"
        "$tools/venv/bin/pip" install --quiet --no-deps --target "$tools" pythran==0.19.0
        ;;
    aarch64 | mingw)
        # A cross compiler must see these two libraries, and none of this machine's other headers.
        need "$1"
        mkdir -p "$tools/include"
        ln -sfn /usr/include/xsimd /usr/include/doctest "$tools/include"
        ;;
    esac
}

# The quick part of `threads`: the library's threaded tests, without building the program.
test_threaded() {
    configure threads -B "$root/build-threaded" -DCEPSTRA_JOIN=OFF -DCEPSTRA_EXAMPLES=ON \
        -DCMAKE_CXX_FLAGS_RELEASE=-O0
    build build-threaded test_pipeline_threads test_io_files swap_model
    ctest --test-dir "$root/build-threaded" --parallel "$cores" --output-on-failure \
        --tests-regex 'pipeline/threads|io/files|swap_model'
}

test_platforms() {
    local name
    (($# > 0)) || set -- "${all_platforms[@]}"
    need build test lint
    export WINEPREFIX=$root/build-tools/wine WINEDEBUG=-all
    for name in "$@"; do
        echo "Testing on: $name" >&2
        if [[ $name == threaded ]]; then
            test_threaded
            continue
        fi
        prepare_platform "$name"
        configure "$name"
        build "build-$name"
        if [[ $name == mingw ]]; then
            # A test that starts while Wine's server is shutting down would fail.
            mkdir -p "$WINEPREFIX"
            wineserver -p60 || true
        fi
        ctest --test-dir "$root/build-$name" --parallel "$cores" --output-on-failure
    done
    if [[ " $* " == *" mingw "* ]]; then
        x86_64-w64-mingw32-g++-posix -std=c++20 -fsyntax-only -I"$root/include" \
            -isystem "$root/build-tools/include" "$root/tests/packaging/windows_macros.cpp"
    fi
}
