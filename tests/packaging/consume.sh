#!/usr/bin/env bash
# Builds the consumer outside the checkout, as a new user would. Usage: consume.sh WAY BUILD_FOLDER
set -euo pipefail
way=$1
build=$2
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$root/tests/packaging/consumer" .

install_and_move() {
    cmake --install "$build" --prefix "$work/first" >/dev/null
    mv first moved
    [[ -x moved/share/doc/cepstra/examples/cortex_m4/build.sh ]]
}

copy_source() {
    mkdir source
    cp -r "$root"/{CMakeLists.txt,cmake,include} source
}

with_cmake() {
    cmake -S consumer -B out -G Ninja -DWAY="$way" "$@"
    cmake --build out
}

mkdir out
"$build/bin/demo_clip" clip.wav
case $way in
find_package | find_package_io)
    install_and_move
    with_cmake -DCMAKE_PREFIX_PATH="$work/moved"
    [[ $(moved/bin/cepstra classify clip.wav | cut -f3 | xargs) == "orchestra percussion orchestra" ]]
    ;;
pkg_config)
    install_and_move
    export PKG_CONFIG_PATH=$work/moved/share/pkgconfig
    pkg-config --libs cepstra-io | grep sndfile
    ${CXX:-c++} -std=c++20 $(pkg-config --cflags cepstra) consumer/squares.cpp -o out/consumer
    ;;
add_subdirectory)
    copy_source
    with_cmake -DSOURCE="$work/source"
    ;;
fetch_content)
    copy_source
    git -C source init -q -b main
    git -C source add .
    git -C source -c user.name=test -c user.email=test@example.com commit -qm Source
    with_cmake -DSOURCE="$work/source"
    ;;
bare)
    ${CXX:-c++} -std=c++20 -march=native -fno-exceptions -fno-rtti -I "$root/include" \
        consumer/label_tone.cpp -o out/consumer
    ;;
esac
expected=25
[[ $way != bare && $way != find_package_io ]] || expected=orchestra
[[ $(out/consumer clip.wav) == "$expected" ]]
