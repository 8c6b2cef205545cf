# Sourced by ./run. Checks the promises to users of releases 1.0 and 1.1; see tests/release.

# configure_against_today SOURCE FOLDER [CMAKE_ARGUMENT...]. Clang compiles quickest.
configure_against_today() {
    cmake -S "$root/$1" -B "$root/$2" -G Ninja --log-level=WARNING \
        -DCMAKE_CXX_COMPILER=clang++-16 -DPROGRAM="$program" "${@:3}" >&2
}

# test_whole_release VERSION
test_whole_release() {
    local folder=build-release/$1
    configure_against_today tests/release/full "$folder" -DRELEASE="$1"
    build "$folder"
    # Left out: the tests of its own install rules and pages, and of the wording of diagnostics.
    run_tests "$folder" --exclude-regex '^packaging/|^docs$|^mistakes/'
}

# test_release [full]. CEPSTRA may name a program that is already built.
test_release() {
    local program=${CEPSTRA:-$bin/cepstra}
    if (($# > 0)) && [[ $* != full ]]; then
        usage >&2
        exit 2
    fi
    need build test python clang-16
    if [[ -z ${CEPSTRA:-} ]]; then
        configure release
        build build cepstra_cli
    fi
    configure_against_today tests/release build-release/quick
    build build-release/quick
    run_tests build-release/quick
    [[ $* == full ]] || return 0

    test_whole_release 1.1
    test_whole_release 1.0
    source "$root/scripts/python.sh"
    CEPSTRA=$program test_python "$root/build-release/1.1/source-1.1/tests/python"
}
