# Opens an object's help patch and its test patch in Pd, and checks what they print.

file(REMOVE ${NAME}.txt)
file(WRITE foreign-${NAME}.txt "other~ 44100 3;\nkick 1 2 3;\n")
# The help patch uses bonk~, which not every installation has. This stands in for it.
file(WRITE for-${NAME}/bonk~.pd
     "#N canvas 0 0 99 99 12;\n#X obj 0 0 inlet~;\n#X obj 0 50 outlet;\n#X obj 50 50 outlet;\n")
execute_process(COMMAND ${PD} -nogui -batch -noprefs -nosound -nomidi -nrt -stderr -r 44100
                        -path ${OBJECTS} -path ${CMAKE_CURRENT_BINARY_DIR}/for-${NAME}
                        -open ${OBJECTS}/${NAME}~-help.pd -open test-${NAME}.pd
                ERROR_VARIABLE printed RESULT_VARIABLE status)
string(REGEX MATCHALL "(label|error|verbose)[^\n]*" lines "${printed}")
string(REPLACE "${NAME}~" "OBJECT" lines "${lines}")
set(expected
    "error: OBJECT: there are no templates: send train or load first"
    "label: symbol tone" "label: symbol hiss" "label: 7"
    "error: OBJECT: there are no templates: send train or load first"
    "label: symbol hiss"
    "error: OBJECT: foreign-${NAME}.txt does not hold templates of OBJECT at 44100 Hz"
    "label: symbol tone")
if(NOT status EQUAL 0 OR NOT lines STREQUAL expected OR printed MATCHES "couldn't create|failed")
  message(FATAL_ERROR "Pd ended with ${status}, and printed:\n${printed}")
endif()
