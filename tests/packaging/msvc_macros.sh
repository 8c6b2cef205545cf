#!/usr/bin/env bash
# With MSVC's predefined macros and no others, the right vectors are chosen and nothing of GCC's is
# spelled. Only the preprocessor runs. Usage: msvc_macros.sh COMPILER
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)

while read -r expected macros; do
    said=$(echo 'CEPSTRA_ISA CEPSTRA_INLINE CEPSTRA_FLATTEN CEPSTRA_UNROLL(2)' |
        "$1" -xc++ -E -P -undef -D_MSC_VER=1940 $macros \
            -include "$root/include/cepstra/core/compiler.hpp" - | xargs)
    echo "$macros: $said"
    [[ $said == "$expected __forceinline" ]]
done <<END
isa_sse    -D_M_X64
isa_sse    -D_M_IX86_FP=2
isa_none   -D_M_IX86_FP=0
isa_avx2   -D_M_X64 -D__AVX__ -D__AVX2__
isa_none   -D_M_X64 -D_M_ARM64EC
isa_none   -D_M_X64 -DCEPSTRA_NO_SIMD
END

# Elsewhere, GCC's attributes and pragmas go through core/compiler.hpp.
! grep -rnE 'gnu::|__attribute__|__builtin_|__restrict__|pragma GCC|__SSE[0-9_]+|__FMA__|__x86_64__' \
    "$root/include" --exclude=compiler.hpp --exclude=simd.hpp --exclude-dir=io
