if(NOT CEPSTRA_IO)
  return()
endif()

cepstra_program(orchestra_percussion SOURCES orchestra_percussion.cpp LIBRARIES cepstra::io)
cepstra_paper_example(orchestra_percussion)
if(CEPSTRA_DATA)
  add_test(NAME paper_orchestra_percussion
           COMMAND orchestra_percussion ${CEPSTRA_DATA} ${CMAKE_CURRENT_BINARY_DIR} --short)
endif()
