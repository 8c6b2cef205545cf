# cepstra_dispatch(TARGET [ENTRIES function...])
#
# Compiles a program or a shared library for SSE2, AVX2 and AVX-512, and makes it choose among them
# when it starts. Call it last, in the target's own folder. ENTRIES are the functions that outside
# code calls: main by default, or else any that are extern "C". Off x86-64 Linux it does nothing.
#
# Inline functions are compiled into each build, and a linker keeps any one copy: perhaps the
# AVX-512 one. So each build is sealed first, with all symbols but its entries made local, and with
# its global constructors and destructors set aside for the chooser to run.

function(cepstra_dispatch target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "ENTRIES")
  if(arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "cepstra_dispatch takes a target and ENTRIES, not ${arg_UNPARSED_ARGUMENTS}")
  endif()
  get_target_property(type ${target} TYPE)
  if(NOT type MATCHES "^(EXECUTABLE|SHARED_LIBRARY|MODULE_LIBRARY)$")
    message(FATAL_ERROR "cepstra_dispatch needs a program or a shared library; ${target} is neither")
  endif()
  if(NOT arg_ENTRIES AND NOT type STREQUAL EXECUTABLE)
    message(FATAL_ERROR "cepstra_dispatch: name the ENTRIES of the library ${target}")
  elseif(NOT arg_ENTRIES)
    set(arg_ENTRIES main)
  endif()
  if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux OR NOT CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    return()
  endif()

  # Of the linkers, only GNU's both dissolves groups and follows a script when it joins objects.
  find_program(CEPSTRA_GNU_LINKER NAMES ld.bfd ld REQUIRED)
  find_program(CEPSTRA_GNU_OBJCOPY objcopy REQUIRED)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${target}_dispatch)
  set(entries "")
  foreach(entry IN LISTS arg_ENTRIES)
    string(APPEND entries " EACH(${entry})")
  endforeach()
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/cepstra-chooser.cpp.in ${folder}/chooser.cpp
                 @ONLY)
  set_source_files_properties(${folder}/chooser.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                              COMPILE_OPTIONS "-march=x86-64;-fno-lto")
  _cepstra_sealed_build(${target} ${folder} sse2 x86-64 ${arg_ENTRIES})
  _cepstra_sealed_build(${target} ${folder} avx2 x86-64-v3 ${arg_ENTRIES})
  _cepstra_sealed_build(${target} ${folder} avx512 x86-64-v4 ${arg_ENTRIES})
  set_property(TARGET ${target} PROPERTY SOURCES ${folder}/chooser.cpp ${folder}/sse2.o
               ${folder}/avx2.o ${folder}/avx512.o)
endfunction()

# Compiles the target's sources as it would, but for one processor, into FOLDER/LEVEL.o.
function(_cepstra_sealed_build target folder level march)
  set(build ${target}_${level})
  get_target_property(sources ${target} SOURCES)
  add_library(${build} OBJECT EXCLUDE_FROM_ALL ${sources})
  foreach(name IN ITEMS COMPILE_DEFINITIONS COMPILE_FEATURES COMPILE_OPTIONS CXX_EXTENSIONS
                        CXX_STANDARD INCLUDE_DIRECTORIES LINK_LIBRARIES POSITION_INDEPENDENT_CODE
                        PRECOMPILE_HEADERS UNITY_BUILD UNITY_BUILD_MODE)
    get_property(is_set TARGET ${target} PROPERTY ${name} SET)
    if(is_set)
      get_property(value TARGET ${target} PROPERTY ${name})
      set_property(TARGET ${build} PROPERTY ${name} "${value}")
    endif()
  endforeach()
  get_target_property(earlier ${target} MANUALLY_ADDED_DEPENDENCIES)
  if(earlier)
    add_dependencies(${build} ${earlier})
  endif()
  target_compile_options(${build} PRIVATE -march=${march} -fno-lto
                         $<$<CXX_COMPILER_ID:GNU>:-fno-gnu-unique>)

  # The first word keeps the section in being when both lists are empty.
  file(CONFIGURE OUTPUT ${folder}/${level}.ld CONTENT [[
SECTIONS {
  .data.rel.ro.cepstra_@level@ 0 : ALIGN(8) {
    QUAD(0)
    cepstra_init_@level@ = .;
    *(SORT_BY_INIT_PRIORITY(.init_array.*)) *(.init_array)
    cepstra_fini_@level@ = .;
    *(SORT_BY_INIT_PRIORITY(.fini_array.*)) *(.fini_array)
    cepstra_end_@level@ = .;
  }
}
]] @ONLY)
  set(sealing init fini end)
  list(TRANSFORM sealing REPLACE ".+" "--keep-global-symbol=cepstra_\\0_${level}")
  # New flags make the lists plain data. Otherwise gold has the loader run all three.
  list(APPEND sealing --set-section-flags .data.rel.ro.cepstra_${level}=alloc,load,contents)
  foreach(entry IN LISTS ARGN)
    list(APPEND sealing --redefine-sym ${entry}=cepstra_${level}_${entry}
         --keep-global-symbol cepstra_${level}_${entry})
  endforeach()
  add_custom_command(
    OUTPUT ${folder}/${level}.o
    COMMAND ${CEPSTRA_GNU_LINKER} -r --force-group-allocation -T ${folder}/${level}.ld
            $<TARGET_OBJECTS:${build}> -o ${folder}/${level}.o
    COMMAND ${CEPSTRA_GNU_OBJCOPY} ${sealing} ${folder}/${level}.o
    DEPENDS ${build} $<TARGET_OBJECTS:${build}> ${folder}/${level}.ld
    COMMAND_EXPAND_LISTS VERBATIM)
endfunction()
