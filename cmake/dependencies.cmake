# cepstra_require(NAME): an installed copy of a dependency, or else a pinned download.

set(cepstra_xsimd_source xtensor-stack/xsimd 13.2.0)
set(cepstra_nlohmann_json_source nlohmann/json v3.11.3)
set(cepstra_CLI11_source CLIUtils/CLI11 v2.4.2)
set(cepstra_doctest_source doctest/doctest v2.4.12)

function(cepstra_require name)
  if(TARGET ${name} OR TARGET ${name}::${name})
    return()
  endif()
  find_package(${name} CONFIG QUIET GLOBAL)
  if(${name}_FOUND)
    return()
  endif()
  list(GET cepstra_${name}_source 0 repository)
  list(GET cepstra_${name}_source 1 tag)
  message(STATUS "${name} is not installed; downloading ${repository} ${tag}")
  include(FetchContent)
  FetchContent_Declare(${name} SYSTEM GIT_REPOSITORY https://github.com/${repository}.git
                       GIT_TAG ${tag} GIT_SHALLOW TRUE)
  FetchContent_MakeAvailable(${name})
endfunction()
