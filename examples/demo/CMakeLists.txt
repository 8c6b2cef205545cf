if(CEPSTRA_IO)
  cepstra_program(demo_clip SOURCES demo_clip.cpp LIBRARIES cepstra::io)
  cepstra_program(struck_sounds SOURCES struck_sounds.cpp LIBRARIES cepstra::io)
endif()
