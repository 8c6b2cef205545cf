# A project of its own, which `./run release` builds against today's headers: the releases' exported
# headers, public names and tutorials. check.py holds today's program to what they stored.
cmake_minimum_required(VERSION 3.25)
project(cepstra_release CXX)

include(releases.cmake)
include(${today}/cmake/join.cmake)
set(CEPSTRA_IO ON)
set(CEPSTRA_PROGRAM OFF)
add_subdirectory(${today} today)
find_package(Threads REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
link_libraries(cepstra::io Threads::Threads)
enable_testing()

set(fixtures ${today}/tests/fixtures)
set(check Python3::Interpreter ${PROJECT_SOURCE_DIR}/check.py)
add_executable(exported_headers exported_headers.cxx)
target_include_directories(exported_headers PRIVATE ${fixtures})
add_test(NAME headers COMMAND ${check} $<TARGET_FILE:exported_headers> headers)
foreach(kind IN ITEMS models checkpoints flags)
  add_test(NAME ${kind} COMMAND ${check} ${PROGRAM} ${kind})
endforeach()
add_test(NAME fixtures_unchanged
         COMMAND git -C ${today} diff --exit-code --stat ${commit_1.0} -- ${fixtures}/models)

# The tutorials are joined into one program, each only once if both releases have the same text.
set(tutorials "")
set(calls "")
foreach(version IN ITEMS 1.0 1.1)
  released_tree(${version})
  file(GLOB sources ${tree}/examples/*.cpp)
  foreach(source IN LISTS sources)
    file(MD5 ${source} hash)
    if(NOT seen_${hash})
      set(seen_${hash} TRUE)
      list(LENGTH tutorials index)
      list(APPEND tutorials ${source})
      string(APPEND calls "file_${index}::main, ")
      cmake_path(GET source STEM name)
      add_test(NAME tutorial/${version}/${name} COMMAND tutorials ${index})
    endif()
  endforeach()
endforeach()
cepstra_join(${PROJECT_BINARY_DIR}/joined.hpp ${tutorials})

# Each line of names.txt is a public name of 1.1, which has all those of 1.0, and then its members.
# A using-declaration compiles only if its name exists.
list(TRANSFORM released_headers REPLACE ".+" "#include <\\0>\n")
string(JOIN "" names ${released_headers})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${fixtures}/release-1.1/names.txt)
file(STRINGS ${fixtures}/release-1.1/names.txt lines)
set(index 0)
foreach(line IN LISTS lines)
  math(EXPR index "${index} + 1")
  string(REPLACE " " ";" members "${line}")
  list(POP_FRONT members name)
  # These took or gave only types of `detail`, which are not promised.
  if(name STREQUAL "io::any_chain<>")
    list(REMOVE_ITEM members read start started)
  elseif(name STREQUAL "io::catalogue")
    list(REMOVE_ITEM members scale stage window)
  endif()
  string(REPLACE "<>" "" plain ${name})
  list(TRANSFORM members REPLACE ".+" "::cepstra::${name}::\\0")
  list(JOIN members ", " uses)
  if(uses)
    string(APPEND names "struct name_${index} : ::cepstra::${name} { using ${uses}; };\n")
  else()
    string(APPEND names "namespace name_${index} { using ::cepstra::${plain}; }\n")
  endif()
endforeach()

file(CONFIGURE OUTPUT tutorials.cpp @ONLY CONTENT [[
@names@
#include "joined.hpp"

int main(int, char** argv) {
    int (*const all[])() = {@calls@};
    return all[std::stoi(argv[1])]();
}
]])
add_executable(tutorials ${PROJECT_BINARY_DIR}/tutorials.cpp)
