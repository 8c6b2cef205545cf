# Sourced by ./run. Checks the promises to users of release 1.0; tests/release has the project.

# test_release [full]
test_release() {
    local targets=(quick) chosen='^stored/|^tutorial_'
    if [[ $* == full ]]; then
        targets=(all)
        chosen=.
    elif (($# > 0)); then
        usage >&2
        exit 2
    fi
    need build test clang-16
    cmake -S "$root/tests/release" -B "$root/build-release" -G Ninja --log-level=WARNING \
        -DCMAKE_CXX_COMPILER=clang++-16 -DPROGRAM="$bin/cepstra" >&2
    configure release
    build build cepstra_cli
    build build-release "${targets[@]}"
    # Left out: the tests of 1.0's own install rules and pages, and of the wording of diagnostics.
    run_tests build-release --tests-regex "$chosen" --exclude-regex '^packaging/|^docs$|^mistakes/'
}
