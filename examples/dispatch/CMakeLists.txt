# One portable program that holds three builds of engine.cpp and picks one at run time.
#
# Inline functions of the standard library are compiled into each build, and a linker keeps any one
# copy: perhaps the AVX-512 one. So each build is sealed first, with all symbols but one made local.

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64" OR NOT CMAKE_SYSTEM_NAME STREQUAL Linux)
  return()
endif()

cepstra_program(dispatch SOURCES main.cpp)
target_compile_options(dispatch PRIVATE -march=x86-64)

function(add_engine name march)
  add_library(${name} OBJECT engine.cpp)
  target_link_libraries(${name} PRIVATE cepstra_options)
  target_compile_definitions(${name} PRIVATE MAKE_ENGINE=${name})
  target_compile_options(${name} PRIVATE -march=${march} $<$<CXX_COMPILER_ID:GNU>:-fno-gnu-unique>)
  add_custom_command(
    OUTPUT ${name}.o
    COMMAND ${CMAKE_LINKER} -r --force-group-allocation $<TARGET_OBJECTS:${name}> -o ${name}.o
    COMMAND ${CMAKE_OBJCOPY} --keep-global-symbol=${name} ${name}.o
    DEPENDS ${name} $<TARGET_OBJECTS:${name}>)
  target_sources(dispatch PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${name}.o)
endfunction()

add_engine(make_sse2_engine x86-64)
add_engine(make_avx2_engine x86-64-v3)
add_engine(make_avx512_engine x86-64-v4)

add_test(NAME dispatch/here COMMAND dispatch)
find_program(QEMU_X86 qemu-x86_64)
if(QEMU_X86)
  add_test(NAME dispatch/sse2 COMMAND ${QEMU_X86} -cpu Nehalem $<TARGET_FILE:dispatch>)
  add_test(NAME dispatch/avx2 COMMAND ${QEMU_X86} -cpu Haswell $<TARGET_FILE:dispatch>)
  set_tests_properties(dispatch/sse2 PROPERTIES PASS_REGULAR_EXPRESSION "4 lanes: 1000 Hz")
  set_tests_properties(dispatch/avx2 PROPERTIES PASS_REGULAR_EXPRESSION "8 lanes: 1000 Hz")
endif()
