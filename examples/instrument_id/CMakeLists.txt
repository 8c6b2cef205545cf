if(NOT CEPSTRA_IO)
  return()
endif()

cepstra_program(instrument_id SOURCES main.cpp LIBRARIES cepstra::io)
cepstra_paper_example(instrument_id)
if(CEPSTRA_DATA)
  add_test(NAME example/instrument_id
           COMMAND instrument_id ${CEPSTRA_DATA} ${CMAKE_CURRENT_BINARY_DIR}/results --quick)
endif()
