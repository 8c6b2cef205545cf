# Each mistake must fail to compile, with one error, and that one must be ours.

function(mistake name message)
  add_test(NAME mistakes/${name}
           COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/expect_error.sh "${message}"
                   ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -DCEPSTRA_NO_SIMD -DMISTAKE=${name}
                   -I${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp)
endfunction()

mistake(no_frames "this stage needs frames")
mistake(no_transform "this stage needs a spectrum")
mistake(late_window "this stage needs a frame's samples")
mistake(no_classifier "this stage needs decisions")
mistake(too_many_coefficients "more coefficients than there are bands")
mistake(not_a_stage "this type is not a stage")
mistake(bare_rate "a rate has a unit")
mistake(bands_without_count "by their exact types")
mistake(wrong_callback "callback takes one argument")
mistake(streamed_clamp "this pipeline needs the whole signal")
mistake(bad_constant "a stage refuses its settings")
mistake(needs_heap "this stage needs the heap")

add_test(NAME mistakes/ignored_hooks
         COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -DCEPSTRA_NO_SIMD -DMISTAKE
                 -I${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR}/ignored_hooks.cpp)
set_tests_properties(mistakes/ignored_hooks PROPERTIES PASS_REGULAR_EXPRESSION
                     "describe is ignored.*flush is ignored.*kernel is ignored")
