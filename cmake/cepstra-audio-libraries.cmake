# Defines cepstra::sndfile and cepstra::soxr. Neither library reliably ships a CMake package.

set(cepstra_audio_FOUND TRUE)
foreach(cepstra_name IN ITEMS sndfile soxr)
  find_path(CEPSTRA_${cepstra_name}_INCLUDE ${cepstra_name}.h)
  find_library(CEPSTRA_${cepstra_name}_LIBRARY ${cepstra_name})
  if(NOT CEPSTRA_${cepstra_name}_INCLUDE OR NOT CEPSTRA_${cepstra_name}_LIBRARY)
    set(cepstra_audio_FOUND FALSE)
    set(cepstra_audio_MESSAGE
        "cepstra::io needs lib${cepstra_name}: install libsndfile1-dev and libsoxr-dev.")
  elseif(NOT TARGET cepstra::${cepstra_name})
    add_library(cepstra::${cepstra_name} UNKNOWN IMPORTED GLOBAL)
    set_target_properties(cepstra::${cepstra_name} PROPERTIES
                          IMPORTED_LOCATION ${CEPSTRA_${cepstra_name}_LIBRARY}
                          INTERFACE_INCLUDE_DIRECTORIES ${CEPSTRA_${cepstra_name}_INCLUDE})
  endif()
endforeach()

# Defines cepstra::unicode too. It is empty without utf8proc, which makes labels that print alike one.
find_path(CEPSTRA_utf8proc_INCLUDE utf8proc.h)
find_library(CEPSTRA_utf8proc_LIBRARY utf8proc)
if(NOT TARGET cepstra::unicode)
  add_library(cepstra::unicode INTERFACE IMPORTED GLOBAL)
  if(CEPSTRA_utf8proc_INCLUDE AND CEPSTRA_utf8proc_LIBRARY)
    set_target_properties(cepstra::unicode PROPERTIES
                          INTERFACE_COMPILE_DEFINITIONS CEPSTRA_UTF8PROC
                          INTERFACE_INCLUDE_DIRECTORIES ${CEPSTRA_utf8proc_INCLUDE}
                          INTERFACE_LINK_LIBRARIES ${CEPSTRA_utf8proc_LIBRARY})
  endif()
endif()
