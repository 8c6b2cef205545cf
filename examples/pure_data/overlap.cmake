# One object listens at the top level, and others under block~. Each is taught before audio starts
# and at one later moment, then saves. Overlap must change no digit, and resampling only the rate.

set(patch "#N canvas 0 0 99 99 12;
#X obj 0 0 loadbang;
#X msg 0 0 \; all train early \; pd dsp 1 \; wait bang;
#X obj 0 0 noise~;
#X obj 0 0 r wait;
#X obj 0 0 delay 200;
#X msg 0 0 1;
#N canvas 0 0 99 99 clock 0;
#X obj 0 0 block~ 1024 4;
#X obj 0 0 bang~;
#X obj 0 0 outlet;
#X connect 1 0 2 0;
#X restore 0 0 pd clock;
#X obj 0 0 spigot;
#X msg 0 0 \; all train late \; finish bang \; pd quit;
#X connect 0 0 1 0;
#X connect 3 0 4 0;
#X connect 4 0 5 0;
#X connect 5 0 7 1;
#X connect 6 0 7 0;
#X connect 7 0 8 0;
")
set(index 9)

# listen(CASE BLOCK_OBJECT MESSAGE_TO_IT) adds an abstraction whose argument is 2.
function(listen case block message)
  file(REMOVE overlap/${case}.txt)
  file(WRITE overlap/${case}.pd "#N canvas 0 0 99 99 12;
#X obj 0 0 inlet~;
#X obj 0 0 ${NAME}~;
#X obj 0 0 r all;
#X obj 0 0 r finish;
#X msg 0 0 save ${case}.txt \\, load plain-before.txt;
#X obj 0 0 ${block};
#X obj 0 0 loadbang;
#X msg 0 0 ${message};
#X connect 0 0 1 0;
#X connect 2 0 1 0;
#X connect 3 0 4 0;
#X connect 4 0 1 0;
#X connect 6 0 7 0;
#X connect 7 0 5 0;
")
  set(patch "${patch}#X obj 0 0 ${case} 2;\n#X connect 2 0 ${index} 0;\n" PARENT_SCOPE)
  math(EXPR index "${index} + 1")
  set(index ${index} PARENT_SCOPE)
endfunction()

listen(plain "float" "0")
listen(long "block~ 1024 4" "")
listen(short "switch~ 256 4" "1")
listen(told "block~" "set 512 8")
listen(doubled "block~ 2048 4 \\$1" "")
file(WRITE overlap/all.pd "${patch}")
file(WRITE overlap/plain-before.txt "${NAME}~ 44100;\n")
execute_process(COMMAND ${PD} -nogui -batch -noprefs -nosound -nomidi -nrt -stderr -r 44100
                        -path ${OBJECTS} -open overlap/all.pd
                ERROR_VARIABLE printed RESULT_VARIABLE status)

string(REGEX MATCHALL "error[^\n]*" errors "${printed}")
set(expected "error: ${NAME}~: the sample rate is now 88200 Hz, so the templates were dropped"
             "error: ${NAME}~: plain-before.txt does not hold templates of ${NAME}~ at 88200 Hz")
if(NOT status EQUAL 0 OR NOT errors STREQUAL expected)
  message(FATAL_ERROR "Pd ended with ${status}, and printed:\n${printed}")
endif()
file(READ overlap/plain.txt plain)
if(NOT plain MATCHES "early .*late ")
  message(FATAL_ERROR "The object at the top level saved:\n${plain}")
endif()
foreach(case long short told)
  file(READ overlap/${case}.txt saved)
  if(NOT saved STREQUAL plain)
    message(FATAL_ERROR "overlap/${case}.txt differs from overlap/plain.txt")
  endif()
endforeach()
