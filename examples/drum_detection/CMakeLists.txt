if(CEPSTRA_IO)
  cepstra_program(drum_detection SOURCES main.cpp LIBRARIES cepstra::io)
  cepstra_paper_example(drum_detection)
  if(CEPSTRA_DATA)
    add_test(NAME example_drum_detection
             COMMAND drum_detection ${CEPSTRA_DATA} ${CMAKE_CURRENT_BINARY_DIR}/out short)
    set_tests_properties(example_drum_detection PROPERTIES LABELS recordings)
  endif()
endif()
