if(NOT CEPSTRA_IO)
  return()
endif()

cepstra_program(train_model SOURCES train_model.cpp LIBRARIES cepstra::io)
target_compile_options(train_model PRIVATE -O0)
if(CEPSTRA_TESTS AND CEPSTRA_PROGRAM)
  add_test(NAME train_model
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/test.sh $<TARGET_FILE:train_model>
                   $<TARGET_FILE:cepstra_cli> $<TARGET_FILE:demo_clip>)
endif()
