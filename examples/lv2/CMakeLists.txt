# The bundle lands in lv2/ of the build folder, which can stand in LV2_PATH.

find_path(CEPSTRA_LV2_INCLUDE lv2/core/lv2.h)
if(NOT CEPSTRA_LV2_INCLUDE)
  message(STATUS "Building without the LV2 plug-in")
  return()
endif()

set(bundle ${PROJECT_BINARY_DIR}/lv2/cepstra-strikes.lv2)
add_library(lv2_strikes MODULE strikes.cpp)
target_link_libraries(lv2_strikes PRIVATE cepstra_options)
target_include_directories(lv2_strikes SYSTEM PRIVATE ${CEPSTRA_LV2_INCLUDE})
set_target_properties(lv2_strikes PROPERTIES PREFIX "" OUTPUT_NAME strikes
                      CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY $<1:${bundle}>)
# A host loads the newest copy of a plug-in. To LV2, only even numbers mark a stable version.
math(EXPR minor_version "2 * ${PROJECT_VERSION_MINOR}")
math(EXPR micro_version "2 * ${PROJECT_VERSION_PATCH}")
configure_file(manifest.ttl.in ${bundle}/manifest.ttl @ONLY)
configure_file(strikes.ttl ${bundle}/strikes.ttl COPYONLY)
