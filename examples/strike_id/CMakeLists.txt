if(CEPSTRA_IO)
  cepstra_program(strike_id SOURCES strike_id.cpp LIBRARIES cepstra::io)
  cepstra_paper_example(strike_id)
  if(CEPSTRA_DATA)
    add_test(NAME strike_id
             COMMAND strike_id ${CEPSTRA_DATA} ${CMAKE_CURRENT_BINARY_DIR}/figures 2)
  endif()
endif()
