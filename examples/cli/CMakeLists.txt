cepstra_require(CLI11)

file(GLOB sources CONFIGURE_DEPENDS *.cpp commands/*.cpp)
file(GLOB training CONFIGURE_DEPENDS tuning/*.cpp ../tables/recipes.cpp)

# A linker keeps the first copy of an inline function, so the files that are optimised come first.
cepstra_program(cepstra_cli SOURCES ../tables/stages.cpp ${training} ${sources}
                LIBRARIES cepstra::io CLI11::CLI11)
set_target_properties(cepstra_cli PROPERTIES OUTPUT_NAME cepstra)
target_include_directories(cepstra_cli PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(cepstra_cli PRIVATE CEPSTRA_VERSION="${PROJECT_VERSION}"
                           CEPSTRA_EXTERN_STAGES)
target_compile_options(cepstra_cli PRIVATE ${cepstra_light_optimisation})
set_source_files_properties(../tables/stages.cpp PROPERTIES
                            COMPILE_OPTIONS "${cepstra_full_optimisation}")
if(CEPSTRA_JOIN)
  set_target_properties(cepstra_cli PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP commands)
  set_source_files_properties(${training} PROPERTIES UNITY_GROUP training)
endif()
# Parsing options is never slow, and optimising the parser is.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0 SKIP_UNITY_BUILD_INCLUSION ON)
if(CEPSTRA_DISPATCH)
  cepstra_dispatch(cepstra_cli)
endif()
