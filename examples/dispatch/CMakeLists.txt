# One portable program that holds three builds of itself and picks one when it starts.

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64" OR NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
  return()
endif()

cepstra_program(dispatch SOURCES main.cpp)
cepstra_dispatch(dispatch)

add_test(NAME dispatch/here COMMAND dispatch)
find_program(QEMU_X86 qemu-x86_64)
if(QEMU_X86)
  add_test(NAME dispatch/sse2 COMMAND ${QEMU_X86} -cpu Opteron_G1 $<TARGET_FILE:dispatch>)
  add_test(NAME dispatch/avx COMMAND ${QEMU_X86} -cpu SandyBridge $<TARGET_FILE:dispatch>)
  add_test(NAME dispatch/avx2 COMMAND ${QEMU_X86} -cpu Haswell $<TARGET_FILE:dispatch>)
  set_tests_properties(dispatch/sse2 dispatch/avx PROPERTIES
                       PASS_REGULAR_EXPRESSION "4 lanes: 1000 Hz")
  set_tests_properties(dispatch/avx2 PROPERTIES PASS_REGULAR_EXPRESSION "8 lanes: 1000 Hz")
endif()
