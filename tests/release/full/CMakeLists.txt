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
enable_testing()
add_subdirectory(${tree} released)
