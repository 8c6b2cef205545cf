# Trains three models during the build, exports them, and compiles the headers into a
# program that links cepstra::cepstra alone. The test compares its labels with the program's.
if(NOT (CEPSTRA_TESTS AND CEPSTRA_PROGRAM) OR CMAKE_CROSSCOMPILING)
  return()
endif()

configure_file(list.csv . COPYONLY)
configure_file(clip.txt . COPYONLY)
add_custom_command(
  OUTPUT clip.wav reworked.json reworked.hpp published.json published.hpp
         custom.json custom.hpp
  COMMAND demo_clip clip.wav
  COMMAND cepstra_cli train --recipe segments list.csv -o reworked.json
  COMMAND cepstra_cli export --model reworked.json --name reworked -o reworked.hpp
  COMMAND cepstra_cli train --recipe segments-paper list.csv -o published.json
  COMMAND cepstra_cli export --model published.json --name published -o published.hpp
  COMMAND cepstra_cli train --recipe custom --per frame --classifier tree --depth 5 --deltas
          list.csv -o custom.json
  COMMAND cepstra_cli export --model custom.json --name custom -o custom.hpp
  DEPENDS demo_clip cepstra_cli list.csv clip.txt)

cepstra_program(exported_model SOURCES exported_model.cxx reworked.hpp published.hpp custom.hpp)
target_include_directories(exported_model PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
add_test(NAME exported_model COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/compare.sh
                                     $<TARGET_FILE:cepstra_cli> $<TARGET_FILE:exported_model>)

# The tutorial: a model of clips.
add_custom_command(
  OUTPUT sounds.json sounds.hpp
  COMMAND cepstra_cli train list.csv -o sounds.json
  COMMAND cepstra_cli export --model sounds.json -o sounds.hpp
  DEPENDS exported_model cepstra_cli)
cepstra_program(listen SOURCES listen.cpp sounds.hpp)
target_include_directories(listen PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(listen PRIVATE -O0)
add_test(NAME tutorial_listen COMMAND bash -c "tail -c +45 clip.wav | $<TARGET_FILE:listen>")
set_tests_properties(tutorial_listen PROPERTIES
                     PASS_REGULAR_EXPRESSION "^low\nmiddle\nhigh\ndrums\ndrums\n")
