# cepstra_require(NAME): an installed copy of a dependency, or else a pinned download.

# Each is an archive on GitHub, and its SHA-256.
set(cepstra_xsimd_source xtensor-stack/xsimd/archive/refs/tags/13.2.0.tar.gz
    edd8cd3d548c185adc70321c53c36df41abe64c1fe2c67bc6d93c3ecda82447a)
set(cepstra_nlohmann_json_source nlohmann/json/releases/download/v3.11.3/json.tar.xz
    d6c65aca6b1ed68e7a182f4757257b107ae403032760ed6ef121c9d55e81757d)
set(cepstra_CLI11_source CLIUtils/CLI11/archive/refs/tags/v2.4.2.tar.gz
    f2d893a65c3b1324c50d4e682c0cdc021dd0477ae2c048544f39eed6654b699a)
set(cepstra_doctest_source doctest/doctest/archive/refs/tags/v2.4.12.tar.gz
    73381c7aa4dee704bd935609668cf41880ea7f19fa0504a200e13b74999c2d70)

function(cepstra_require name)
  if(TARGET ${name} OR TARGET ${name}::${name})
    return()
  endif()
  if(NOT cepstra_${name}_too_old)
    find_package(${name} CONFIG QUIET GLOBAL)
  endif()
  if(${name}_FOUND)
    return()
  endif()
  list(GET cepstra_${name}_source 0 archive)
  list(GET cepstra_${name}_source 1 hash)
  message(STATUS "No suitable ${name} is installed; downloading ${archive}")
  include(FetchContent)
  FetchContent_Declare(${name} SYSTEM URL https://github.com/${archive} URL_HASH SHA256=${hash}
                       DOWNLOAD_EXTRACT_TIMESTAMP OFF)
  FetchContent_MakeAvailable(${name})
endfunction()
