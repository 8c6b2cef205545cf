# Settings for the programs built here. None of them reaches a project that uses the library.

option(CEPSTRA_STRICT "Treat warnings as errors" OFF)
option(CEPSTRA_JOIN "Join sources into few units: a faster first build on few cores" OFF)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
find_package(Threads REQUIRED)

add_library(cepstra_options INTERFACE)
target_link_libraries(cepstra_options INTERFACE cepstra::cepstra Threads::Threads)
if(MSVC)
  target_compile_options(cepstra_options INTERFACE /utf-8 /bigobj)
else()
  target_compile_options(cepstra_options INTERFACE -Wall -Wextra -Wconversion -Wshadow
                         $<$<BOOL:${CEPSTRA_STRICT}>:-Werror>)
  # Recent Clang warns from inside libstdc++ 12's std::stable_sort.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 20)
    target_compile_options(cepstra_options INTERFACE -Wno-deprecated-declarations)
  endif()
endif()

# For the large files of the program that hold no stage's kernel. Their loops need only these of
# -O2's passes, and GCC then takes half the time.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_BUILD_TYPE STREQUAL Release
   AND CMAKE_CXX_FLAGS_RELEASE MATCHES "-O2")
  set(cepstra_light_optimisation -O1 -fstrict-aliasing -fexpensive-optimizations -ftree-vectorize
      -fvect-cost-model=very-cheap)
  set(cepstra_full_optimisation -O2)
endif()

# cepstra_program(NAME SOURCES file... [LIBRARIES target...])
function(cepstra_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE cepstra_options ${arg_LIBRARIES})
endfunction()
