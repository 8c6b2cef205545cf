# The rest of `./run release full`: one release's examples and tests, built by its own CMake files
# against today's headers. The tests of the command line run today's program.
cmake_minimum_required(VERSION 3.25)
project(cepstra_release_full CXX)

set(RELEASE "" CACHE STRING "Its version, such as 1.1")
include(../releases.cmake)
released_tree(${RELEASE})

foreach(part IN ITEMS IO PROGRAM EXAMPLES TESTS JOIN)
  set(CEPSTRA_${part} ON CACHE BOOL "")
endforeach()
# Beside Clang, CMake prefers LLVM's tools, and 1.0's cepstra_dispatch needs GNU's.
find_program(GNU_LINKER ld.bfd REQUIRED)
find_program(GNU_OBJCOPY objcopy REQUIRED)
set(CMAKE_LINKER ${GNU_LINKER})
set(CMAKE_OBJCOPY ${GNU_OBJCOPY})
enable_testing()
add_subdirectory(${tree} released)

# Only these run for long enough to repay any optimisation.
foreach(program IN ITEMS test_core test_recipes test_cli)
  target_compile_options(${program} PRIVATE -O1)
endforeach()
