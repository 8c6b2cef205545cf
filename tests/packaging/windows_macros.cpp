// lint: format only
// The library must parse with the macros of windows.h in force. Elsewhere the worst are imitated.

#include <bits/stdc++.h>  // first, for libstdc++ removes min and max

#if defined(_WIN32)
#include <windows.h>
#else
#define near
#define far
#define small char
#define interface struct
#define IN
#define OUT
#define ERROR 0
#endif
#if !defined(min)
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
#endif

#include <cepstra/cepstra.hpp>
#include <cepstra/models/notes.hpp>
#include <cepstra/models/segments.hpp>
#include <cepstra/models/strikes.hpp>
