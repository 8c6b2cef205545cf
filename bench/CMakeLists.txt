# Every NAME.cpp here joins cepstra_bench. A file in peers/ joins it if its library is found.

set(CEPSTRA_PEERS ${PROJECT_BINARY_DIR}/peers CACHE PATH "Where get_intel_peers.sh put them")

find_package(benchmark REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
cepstra_program(cepstra_bench SOURCES ${sources} LIBRARIES benchmark::benchmark)
target_include_directories(cepstra_bench PRIVATE . ${PROJECT_SOURCE_DIR}/tests)

# cepstra_peer(NAME HEADER LIBRARY...)
function(cepstra_peer name header)
  find_path(${name}_include ${header} HINTS ${CEPSTRA_PEERS}/include)
  set(libraries "")
  foreach(library IN LISTS ARGN)
    find_library(${name}_${library} ${library} HINTS ${CEPSTRA_PEERS}/lib)
    list(APPEND libraries ${${name}_${library}})
  endforeach()
  if(${name}_include AND NOT libraries MATCHES NOTFOUND)
    target_sources(cepstra_bench PRIVATE peers/${name}.cpp)
    target_include_directories(cepstra_bench SYSTEM PRIVATE ${${name}_include})
    target_link_libraries(cepstra_bench PRIVATE ${libraries})
  else()
    message(STATUS "Benchmarking without ${name}")
  endif()
endfunction()
cepstra_peer(liblinear linear.h linear)

cepstra_peer(fftw fftw3.h fftw3f)
cepstra_peer(aubio aubio/aubio.h aubio)
cepstra_peer(kissfft kissfft/kiss_fftr.h kissfft-float)
cepstra_peer(ipp ipp.h ipps ippcore)
cepstra_peer(mkl mkl_dfti.h mkl_rt)

# IPP's libraries load each other, and only the older kind of search path is inherited.
if(LINUX)
  target_link_options(cepstra_bench PRIVATE LINKER:--disable-new-dtags)
endif()
