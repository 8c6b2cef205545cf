cepstra_require(CLI11)

file(GLOB sources CONFIGURE_DEPENDS *.cpp commands/*.cpp recipes/*.cpp)
cepstra_program(cepstra_cli SOURCES ${sources} LIBRARIES cepstra::io CLI11::CLI11)
set_target_properties(cepstra_cli PROPERTIES OUTPUT_NAME cepstra)
target_include_directories(cepstra_cli PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(cepstra_cli PRIVATE CEPSTRA_VERSION="${PROJECT_VERSION}")
# Parsing options is never slow, and optimising the parser is.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
