find_program(QEMU_X86 qemu-x86_64)
if(NOT QEMU_X86 OR NOT LINUX OR NOT CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  return()
endif()

add_library(dispatched_plugin SHARED plugin.cpp)
cepstra_dispatch(dispatched_plugin ENTRIES scaled refuse)
cepstra_program(dispatched_host SOURCES host.cpp LIBRARIES dispatched_plugin)
set_target_properties(dispatched_host PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(dispatched_host PRIVATE -march=x86-64)

function(expect_level processor level)
  add_test(NAME dispatch/library_${level}
           COMMAND ${QEMU_X86} -cpu ${processor} $<TARGET_FILE:dispatched_host>)
  set_tests_properties(dispatch/library_${level} PROPERTIES PASS_REGULAR_EXPRESSION
                       "(^|\n)start ${level}, 4.5 from ${level}, stop ${level}\n")
endfunction()
expect_level(Opteron_G1 sse2)
expect_level(Haswell avx2)
