if(CEPSTRA_PROGRAM)
  add_subdirectory(cli)
endif()
if(NOT CEPSTRA_EXAMPLES)
  return()
endif()

file(GLOB projects CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER projects EXCLUDE REGEX "/cli/CMakeLists.txt$")
foreach(project IN LISTS projects)
  cmake_path(GET project PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

# The tutorials need the core alone, and each is also a test. They run for moments, so they are not
# optimised, which also tests a debug build.
file(GLOB tutorials CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS tutorials)
  cmake_path(GET source STEM name)
  cepstra_program(${name} SOURCES ${source})
  target_compile_options(${name} PRIVATE -O0)
  add_test(NAME tutorial_${name} COMMAND ${name})
endforeach()
