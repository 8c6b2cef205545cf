# The objects land in pure_data/ of the build folder, beside their help patches.

find_path(CEPSTRA_PD_HEADERS g_canvas.h PATH_SUFFIXES pd)
if(NOT CEPSTRA_PD_HEADERS OR WIN32)
  message(STATUS "Building without the Pure Data objects")
  return()
endif()

add_library(pd_objects OBJECT objects.cpp)
target_link_libraries(pd_objects PUBLIC cepstra_options)
target_include_directories(pd_objects SYSTEM PRIVATE ${CEPSTRA_PD_HEADERS})
set_target_properties(pd_objects PROPERTIES POSITION_INDEPENDENT_CODE ON
                                            CXX_VISIBILITY_PRESET hidden)

set(folder ${PROJECT_BINARY_DIR}/pure_data)
foreach(name cepstrum mfcc bfcc)
  add_library(pd_${name} MODULE)
  target_link_libraries(pd_${name} PRIVATE pd_objects)
  target_link_options(pd_${name} PRIVATE $<$<PLATFORM_ID:Darwin>:LINKER:-undefined,dynamic_lookup>)
  string(TOLOWER ".pd_${CMAKE_SYSTEM_NAME}" suffix)
  set_target_properties(pd_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}~ SUFFIX ${suffix}
                                              LIBRARY_OUTPUT_DIRECTORY ${folder})
  configure_file(help.pd.in ${folder}/${name}~-help.pd @ONLY)
endforeach()

# Pd cannot load objects that were built with a sanitizer.
find_program(CEPSTRA_PD pd)
if(CEPSTRA_PD AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize" AND NOT CMAKE_CROSSCOMPILING)
  foreach(name cepstrum mfcc bfcc)
    configure_file(test.pd.in test-${name}.pd @ONLY)
    add_test(NAME pure_data/${name}
             COMMAND ${CMAKE_COMMAND} -DPD=${CEPSTRA_PD} -DOBJECTS=${folder} -DNAME=${name}
                     -P ${CMAKE_CURRENT_SOURCE_DIR}/test.cmake)
    set_tests_properties(pure_data/${name} PROPERTIES TIMEOUT 60)
  endforeach()
  add_test(NAME pure_data/overlap
           COMMAND ${CMAKE_COMMAND} -DPD=${CEPSTRA_PD} -DOBJECTS=${folder} -DNAME=bfcc
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/overlap.cmake)
  set_tests_properties(pure_data/overlap PROPERTIES TIMEOUT 60)
endif()
