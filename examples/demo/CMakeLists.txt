if(CEPSTRA_IO)
  cepstra_program(demo_clip SOURCES demo_clip.cpp LIBRARIES cepstra::io)
endif()
