# Settings for the programs built here. None of them reaches a project that uses the library.

option(CEPSTRA_STRICT "Turn on warnings, as errors. Looking for them takes a tenth of a build" OFF)
option(CEPSTRA_JOIN "Join sources into few units: a faster first build on few cores" OFF)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
find_package(Threads REQUIRED)

add_library(cepstra_options INTERFACE)
target_link_libraries(cepstra_options INTERFACE cepstra::cepstra Threads::Threads)
if(MSVC)
  target_compile_options(cepstra_options INTERFACE /utf-8 /bigobj)
else()
  if(CEPSTRA_STRICT)
    target_compile_options(cepstra_options INTERFACE -Wall -Wextra -Wconversion -Wshadow -Werror)
  endif()
  # Recent Clang warns from inside libstdc++ 12's std::stable_sort.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 20)
    target_compile_options(cepstra_options INTERFACE -Wno-deprecated-declarations)
  endif()
endif()

# For large files that hold no stage's kernel. Their loops need only these of -O2's passes, and GCC
# then takes half the time.
set(cepstra_light_optimisation "")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_BUILD_TYPE STREQUAL Release
   AND CMAKE_CXX_FLAGS_RELEASE MATCHES "-O2")
  set(cepstra_light_optimisation -O1 -fstrict-aliasing -fexpensive-optimizations -ftree-vectorize
      -fvect-cost-model=very-cheap -ftree-loop-distribute-patterns)
endif()

# cepstra_units(VARIABLE SOURCE...) sets the variable to the sources, or with CEPSTRA_JOIN to one
# file that includes them all. Unlike a unity build, it leaves the order of linking to the caller.
function(cepstra_units variable)
  set(${variable} ${ARGN} PARENT_SCOPE)
  if(CEPSTRA_JOIN)
    list(TRANSFORM ARGN REPLACE ".+" "#include \"\\0\"\n" OUTPUT_VARIABLE lines)
    string(JOIN "" lines ${lines})
    file(CONFIGURE OUTPUT ${variable}.cpp CONTENT "${lines}")
    set(${variable} ${CMAKE_CURRENT_BINARY_DIR}/${variable}.cpp PARENT_SCOPE)
  endif()
endfunction()

# cepstra_program(NAME SOURCES file... [LIBRARIES target...])
function(cepstra_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE cepstra_options ${arg_LIBRARIES})
endfunction()

# The example of a paper. It takes the stages' kernels from the cepstra program, where that is built
# too. Its test needs the real recordings, so a build of the tests without them leaves it out.
function(cepstra_paper_example target)
  if(CEPSTRA_TESTS AND NOT CEPSTRA_DATA)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
  if(TARGET cepstra_stages)
    target_link_libraries(${target} PRIVATE cepstra_stages)
  endif()
  target_compile_options(${target} PRIVATE ${cepstra_light_optimisation})
endfunction()
