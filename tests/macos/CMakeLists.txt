# A project of its own, which `./run platforms macos` builds: it compiles for macOS 11 with the
# Clang, libc++ and system headers in Zig's package. Nothing is linked or run.
cmake_minimum_required(VERSION 3.25)
project(cepstra_macos NONE)

set(TOOLS "" CACHE PATH "The folder that holds ziglang, and our dependencies in include")
cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
include(${root}/cmake/join.cmake)

# `zig c++` turns off libc++'s checks of what each macOS has, so its Clang is called directly.
set(zig ${TOOLS}/ziglang)
set(compile
    ${zig}/zig clang -xc++ -std=c++20 -fsyntax-only -nostdinc -Wall -Wextra -Werror
    -isystem${zig}/lib/libcxx/include -isystem${zig}/lib/libcxxabi/include -isystem${zig}/lib/include
    -isystem${zig}/lib/libc/include/any-darwin-any -isystem${TOOLS}/include
    -I${root}/include -I${root}/tests -I${root}/examples/cli -DDOCTEST_CONFIG_SUPER_FAST_ASSERTS
    -DCEPSTRA_VERSION=__FILE__ -DCEPSTRA_FIXTURES=__FILE__
    -D_LIBCPP_ABI_VERSION=1 -D_LIBCPP_ABI_NAMESPACE=__1 -D_LIBCPP_PSTL_BACKEND_SERIAL
    -D_LIBCPP_HARDENING_MODE_DEFAULT=_LIBCPP_HARDENING_MODE_NONE
    -D_LIBCPP_ASSERTION_SEMANTIC_DEFAULT=_LIBCPP_ASSERTION_SEMANTIC_IGNORE)
foreach(feature IN ITEMS VENDOR_AVAILABILITY_ANNOTATIONS THREADS MONOTONIC_CLOCK TERMINAL FILESYSTEM
                         RANDOM_DEVICE LOCALIZATION UNICODE WIDE_CHARACTERS)
  list(APPEND compile -D_LIBCPP_HAS_${feature}=1)
endforeach()

# compile_for(PROCESSOR UNIT) adds the target UNIT_PROCESSOR, which compiles UNIT.cpp.
function(compile_for processor unit)
  add_custom_target(${unit}_${processor} ALL VERBATIM
                    COMMAND ${compile} --target=${processor}-apple-macos11 ${unit}.cpp)
endfunction()

function(include_all unit)
  list(TRANSFORM ARGN REPLACE ".+" "#include \"\\0\"\n" OUTPUT_VARIABLE lines)
  file(WRITE ${PROJECT_BINARY_DIR}/${unit}.cpp ${lines})
endfunction()

# A template is checked only where it is used, so with the headers goes a program that uses some.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${root}/include/*.hpp)
include_all(headers ${headers} ${PROJECT_SOURCE_DIR}/uses.cpp)
file(GLOB_RECURSE program CONFIGURE_DEPENDS ${root}/examples/cli/*.cpp)
include_all(program ${program})
set(tests "")
foreach(folder IN ITEMS core signal features pipeline recipes classify train)
  file(GLOB sources CONFIGURE_DEPENDS ${root}/tests/${folder}/*.cpp)
  list(APPEND tests ${sources})
endforeach()
cepstra_join(${PROJECT_BINARY_DIR}/tests.cpp ${tests})

foreach(unit IN ITEMS headers program tests)
  compile_for(arm64 ${unit})
  compile_for(x86_64 ${unit})
endforeach()

# The checks are on: what macOS 11 lacks does not compile.
file(WRITE ${PROJECT_BINARY_DIR}/too_new.cpp
     "#include <charconv>\nvoid print(char* out) { std::to_chars(out, out + 9, 0.5); }\n")
enable_testing()
add_test(NAME macos/availability COMMAND ${compile} --target=arm64-apple-macos11 too_new.cpp)
set_tests_properties(macos/availability PROPERTIES PASS_REGULAR_EXPRESSION "introduced in macOS 13.3")
