# What `cmake --install` and CPack deliver. Every path is relative, so a prefix can be moved.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/cepstra)

install(DIRECTORY include/cepstra TYPE INCLUDE)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
# The docs link to these. The program's and the Python package's sources are no examples to copy.
install(DIRECTORY examples TYPE DOC USE_SOURCE_PERMISSIONS
        REGEX "/examples/(cli|python)$" EXCLUDE PATTERN __pycache__ EXCLUDE)
if(CEPSTRA_PROGRAM)
  install(TARGETS cepstra_cli)
endif()

# The installed targets are defined by the package itself, which looks for the dependencies anew.
configure_package_config_file(cmake/cepstra-config.cmake.in cepstra-config.cmake
                              INSTALL_DESTINATION ${package_folder}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(cepstra-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/cepstra-config.cmake
              ${PROJECT_BINARY_DIR}/cepstra-config-version.cmake
              cmake/cepstra-audio-libraries.cmake cmake/cepstra-xsimd.cmake
              cmake/cepstra-dispatch.cmake cmake/cepstra-chooser.cpp.in
        DESTINATION ${package_folder})

file(RELATIVE_PATH headers_from_pc ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
foreach(name IN ITEMS cepstra cepstra-io)
  configure_file(cmake/${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)
endforeach()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ DEB)
  set(CPACK_PACKAGE_CONTACT "The cepstra contributors")
  set(CPACK_PACKAGE_FILE_NAME cepstra-${PROJECT_VERSION}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION sound)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libxsimd-dev (>= 8.1)")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libsndfile1-dev, libsoxr-dev, nlohmann-json3-dev")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ffmpeg, libutf8proc-dev")
  string(TOUPPER "${CMAKE_BUILD_TYPE}" type)
  set(CPACK_CEPSTRA_FLAGS "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${type}}")
  set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/refuse-native.cmake)
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
