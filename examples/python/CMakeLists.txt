# The Python package's extension. pip builds it, from the pyproject.toml at the top.

cmake_minimum_required(VERSION 3.25)
if(NOT SKBUILD)
  return()
endif()
project(cepstra_python LANGUAGES CXX)

option(CEPSTRA_DISPATCH "Build for SSE2, AVX2 and AVX-512, and choose on import" ON)

cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../..)
add_subdirectory(${root} library)
include(${root}/cmake/dependencies.cmake)
include(${root}/cmake/programs.cmake)
cepstra_require(nlohmann_json)
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# A unit takes up to 1.5 GB to compile, so Ninja runs only as many as fit.
cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR jobs "${megabytes} / 1800")
if(jobs EQUAL 0)
  set(jobs 1)
endif()
set_property(GLOBAL APPEND PROPERTY JOB_POOLS by_memory=${jobs})
set(CMAKE_JOB_POOL_COMPILE by_memory)

# Of io it uses no audio file, so it needs neither libsndfile nor soxr.
file(GLOB models CONFIGURE_DEPENDS ${root}/examples/tables/recipes.cpp native/*.cpp)
list(FILTER models EXCLUDE REGEX "/module\\.cpp$")
set(CEPSTRA_JOIN ON)
cepstra_units(models ${models})
set_property(SOURCE ${models} native/module.cpp PROPERTY COMPILE_OPTIONS ${cepstra_light_optimisation})
# A linker keeps the first copy of an inline function, so the best optimised file comes first.
nanobind_add_module(_native NOMINSIZE NB_SUPPRESS_WARNINGS ${root}/examples/tables/stages.cpp
                    ${models} native/module.cpp)
target_link_libraries(_native PRIVATE cepstra_options nlohmann_json::nlohmann_json)
target_compile_options(_native PRIVATE -fvisibility=hidden)  # for each of the dispatched builds
set_property(SOURCE native/module.cpp PROPERTY COMPILE_DEFINITIONS
             CEPSTRA_VERSION="${SKBUILD_PROJECT_VERSION}")
target_compile_definitions(_native PRIVATE CEPSTRA_EXTERN_STAGES)
if(CEPSTRA_DISPATCH)
  cepstra_dispatch(_native ENTRIES PyInit__native)
endif()
install(TARGETS _native LIBRARY DESTINATION cepstra)
