if(CEPSTRA_PROGRAM)
  foreach(way IN ITEMS find_package find_package_io pkg_config add_subdirectory fetch_content bare)
    add_test(NAME packaging/${way}
             COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/consume.sh ${way} ${PROJECT_BINARY_DIR})
    set_tests_properties(packaging/${way} PROPERTIES LABELS packaging
                         ENVIRONMENT CXX=${CMAKE_CXX_COMPILER})
  endforeach()
  add_test(NAME packaging/c_library_names
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/c_library_names.sh $<TARGET_FILE:cepstra_cli>
                   ${CMAKE_CXX_COMPILER})
endif()

add_subdirectory(dispatch)

add_test(NAME packaging/windows_macros
         COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -fno-exceptions -fno-rtti
                 -I${PROJECT_SOURCE_DIR}/include -I${CEPSTRA_xsimd_INCLUDE}
                 ${CMAKE_CURRENT_SOURCE_DIR}/windows_macros.cpp)

add_test(NAME packaging/msvc_macros
         COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/msvc_macros.sh ${CMAKE_CXX_COMPILER})
add_test(NAME packaging/old_xsimd
         COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/old_xsimd.sh ${CMAKE_COMMAND})
add_test(NAME packaging/bare_metal
         COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/bare_metal.sh ${CMAKE_COMMAND}
                 ${CMAKE_CXX_COMPILER})

find_package(Python3 COMPONENTS Interpreter)
if(Python3_FOUND)
  add_test(NAME docs COMMAND Python3::Interpreter scripts/check_docs.py
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endif()
