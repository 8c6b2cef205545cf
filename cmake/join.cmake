# cepstra_join(OUTPUT SOURCE...) writes one translation unit that holds all the sources, each in a
# namespace of its own. Headers are then parsed, and kernels instantiated, once for all of them.

function(cepstra_join output)
  set(headers "")
  set(bodies "")
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} includes REGEX "^#include ")
    list(APPEND headers ${includes})
    list(FIND ARGN ${source} name)
    string(APPEND bodies "namespace file_${name} {\n#include \"${source}\"\n}\n")
  endforeach()
  list(REMOVE_DUPLICATES headers)
  list(JOIN headers "\n" headers)
  file(GENERATE OUTPUT ${output} CONTENT "${headers}\n\n${bodies}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
endfunction()
