# Defines cepstra::xsimd if xsimd is a target already, or installed. It looks for the headers and
# not for xsimd's package, which on Debian 12 links to an xtl library that does not exist.

if(NOT TARGET cepstra::xsimd)
  if(TARGET xsimd)
    add_library(cepstra::xsimd INTERFACE IMPORTED GLOBAL)
    target_include_directories(cepstra::xsimd INTERFACE
                               $<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>)
  else()
    find_path(CEPSTRA_xsimd_INCLUDE xsimd/xsimd.hpp)
    if(CEPSTRA_xsimd_INCLUDE)
      add_library(cepstra::xsimd INTERFACE IMPORTED GLOBAL)
      target_include_directories(cepstra::xsimd INTERFACE ${CEPSTRA_xsimd_INCLUDE})
    endif()
  endif()
endif()
