# A project of its own, which `./run release` builds: release 1.0's tree with today's headers in
# place of its own. So what worked then is built just as it was then.
cmake_minimum_required(VERSION 3.25)
project(cepstra_release CXX)

set(release 104f283d4204c6120c24de9a21f6c05bcabdb4be)
set(PROGRAM "" CACHE FILEPATH "Today's cepstra program")
cmake_path(SET today NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
set(tree ${PROJECT_BINARY_DIR}/source)

if(NOT EXISTS ${tree}/released_headers)
  execute_process(COMMAND git -C ${today} archive --output=${tree}.tar ${release}
                  RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "Release 1.0 is commit ${release}, which this copy lacks. "
                        "Use a clone with its history: git fetch --unshallow.")
  endif()
  file(ARCHIVE_EXTRACT INPUT ${tree}.tar DESTINATION ${tree})
  file(RENAME ${tree}/include ${tree}/released_headers)
endif()
file(CREATE_LINK ${today}/include ${tree}/include SYMBOLIC)

file(GLOB_RECURSE headers RELATIVE ${tree}/released_headers ${tree}/released_headers/*)
foreach(header IN LISTS headers)
  if(NOT EXISTS ${today}/include/${header})
    message(SEND_ERROR "<${header}> was released, and is gone. Leave a header that forwards.")
  endif()
endforeach()

foreach(part IN ITEMS IO PROGRAM EXAMPLES TESTS JOIN)
  set(CEPSTRA_${part} ON CACHE BOOL "")
endforeach()
enable_testing()
add_subdirectory(${tree} released)

set(stored ${tree}/tests/fixtures/models)
add_executable(stored_models stored_models.cxx)
target_include_directories(stored_models PRIVATE ${stored})
target_link_libraries(stored_models PRIVATE cepstra::io)

file(GLOB models ${stored}/*.json)
foreach(model IN LISTS models)
  cmake_path(GET model STEM recipe)
  set(compare bash ${PROJECT_SOURCE_DIR}/same_labels.sh ${stored}/${recipe}.txt)
  add_test(NAME stored/header/${recipe}
           COMMAND ${compare} $<TARGET_FILE:stored_models> ${recipe} ${stored})
  add_test(NAME stored/file/${recipe}
           COMMAND ${compare} ${PROGRAM} classify --model ${model} ${stored}/clip.wav)
endforeach()

file(GLOB tutorials RELATIVE ${tree}/examples ${tree}/examples/*.cpp)
list(TRANSFORM tutorials REPLACE "\\.cpp$" "")
add_custom_target(quick)
add_dependencies(quick stored_models ${tutorials})
