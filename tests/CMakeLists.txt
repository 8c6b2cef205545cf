# Each FOLDER/NAME.cpp is a doctest program, test_FOLDER_NAME, labelled with its folder.
#   io/          needs cepstra::io
#   cli/         runs the program
#   recordings/  runs only when CEPSTRA_DATA names the real recordings

cepstra_require(doctest)

add_library(test_support OBJECT support/main.cpp support/allocations.cpp)
target_link_libraries(test_support PUBLIC cepstra_options doctest::doctest)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
                           CEPSTRA_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

set(folders core signal features classify train pipeline recipes models)
if(CEPSTRA_IO)
  list(APPEND folders io)
endif()
if(CEPSTRA_PROGRAM)
  list(APPEND folders cli)
  if(CEPSTRA_DATA)
    list(APPEND folders recordings)
  endif()
endif()

foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM stem)
    set(name test_${folder}_${stem})
    cepstra_program(${name} SOURCES ${source} LIBRARIES test_support)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    if(folder MATCHES "^(io|cli|recordings)$")
      target_link_libraries(${name} PRIVATE cepstra::io)
    endif()
    if(folder MATCHES "cli|recordings")
      add_dependencies(${name} cepstra_cli)
      target_compile_definitions(${name} PRIVATE
                                 CEPSTRA_PROGRAM="$<TARGET_FILE:cepstra_cli>"
                                 CEPSTRA_DATA="${CEPSTRA_DATA}")
    endif()
    add_test(NAME ${folder}/${stem} COMMAND ${name})
    set_tests_properties(${folder}/${stem} PROPERTIES LABELS ${folder})
  endforeach()
endforeach()
