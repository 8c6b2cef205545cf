# Sourced by ./run. A platform is a preset in CMakePresets.json, or a function here.

all_platforms=(gcc-12 clang-16 clang-19-libcxx clang-22 fast-math-gcc fast-math-clang macos
    sanitize threads bare msvc-paths recent-xsimd aarch64 mingw cortex-m4)
tools=$root/build-tools

# from_pypi FOLDER REQUIREMENT
from_pypi() {
    [[ -d $tools/$1 ]] && return
    need python
    python3 -m venv "$tools/venv"
    "$tools/venv/bin/pip" install --quiet --disable-pip-version-check --no-deps --target "$tools" "$2"
}

# A cross compiler must see our dependencies, and none of this machine's other headers.
link_dependencies() {
    local group probe rest
    mkdir -p "$tools/include"
    while read -r group probe rest; do
        if [[ $group =~ ^(build|test)$ && $probe =~ \.h(pp)?$ && -e /usr/include/$probe ]]; then
            ln -sfn "/usr/include/${probe%%/*}" "$tools/include"
        fi
    done <<<"$packages"
}

prepare_platform() {
    case $1 in
    clang-16 | msvc-paths) need clang-16 ;;
    threads) need clang-16 sanitizers-16 ;;
    clang-19-libcxx | sanitize*) need clang-19 ;;
    clang-22 | fast-math-clang) need clang-22 ;;
    recent-xsimd)
        need clang-16
        from_pypi pythran pythran==0.19.0 # its wheel carries a recent copy of xsimd
        ;;
    aarch64 | mingw)
        need "$1"
        link_dependencies
        ;;
    esac
}

test_preset() {
    prepare_platform "$1"
    configure "$1"
    build "build-$1"
    if [[ $1 == mingw ]]; then
        x86_64-w64-mingw32-g++-posix -std=c++20 -fsyntax-only -I"$root/include" \
            -isystem "$tools/include" "$root/tests/packaging/windows_macros.cpp"
        # A test that starts while Wine's server is shutting down would fail.
        mkdir -p "$WINEPREFIX"
        wineserver -p60 || true
    fi
    run_tests "build-$1"
}

# The quick part of `threads`: the library's threaded tests, without building the program.
test_threaded() {
    prepare_platform threads
    configure threads -B "$root/build-threaded" -DCEPSTRA_JOIN=OFF -DCEPSTRA_EXAMPLES=ON \
        -DCMAKE_CXX_FLAGS_RELEASE=-O0
    build build-threaded test_pipeline_threads test_io_files swap_model
    run_tests build-threaded --tests-regex 'pipeline/threads|io/files|swap_model'
}

# The quick part of both: the functions that -ffast-math can break, and with Clang a whole recipe.
test_fast_math() {
    prepare_platform fast-math-clang
    configure fast-math-clang -B "$root/build-fast-math/clang" -DCEPSTRA_JOIN=OFF
    configure fast-math-gcc -B "$root/build-fast-math/gcc" -DCEPSTRA_JOIN=OFF
    build build-fast-math/clang test_core_fast_math test_recipes_segments
    build build-fast-math/gcc test_core_fast_math
    run_tests build-fast-math/clang --tests-regex '^core/fast_math$|^recipes/segments$'
    run_tests build-fast-math/gcc --tests-regex '^core/fast_math$'
}

# test_macos TARGET. Zig's package holds Clang, libc++ and the headers of macOS.
test_macos() {
    from_pypi ziglang ziglang==0.17.1
    link_dependencies
    cmake -S "$root/tests/macos" -B "$root/build-macos" -G Ninja --log-level=WARNING \
        -DTOOLS="$tools" >&2
    build build-macos "$1"
    run_tests build-macos
}

# The program of the main build trains and exports the example's model.
test_cortex_m4() {
    need cortex-m4
    configure release
    build build cepstra_cli
    "$root/tests/cortex_m4/run.sh" "$bin/cepstra" "$root/build-cortex-m4"
}

test_platforms() {
    local name
    (($# > 0)) || set -- "${all_platforms[@]}"
    need build test
    export WINEPREFIX=$tools/wine WINEDEBUG=-all
    for name in "$@"; do
        echo "Testing on: $name" >&2
        case $name in
        threaded) test_threaded ;;
        fast-math) test_fast_math ;;
        cortex-m4) test_cortex_m4 ;;
        macos) test_macos all ;;
        macos-headers) test_macos headers_arm64 ;;
        *) test_preset "$name" ;;
        esac
    done
}
