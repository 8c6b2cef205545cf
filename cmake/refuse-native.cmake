# CPack reads this before it packs.

if(CPACK_CEPSTRA_FLAGS MATCHES "=native")
  message(FATAL_ERROR "This build is tuned to one machine and would crash on others. "
                      "Use ./run package, or the preset named package.")
endif()
