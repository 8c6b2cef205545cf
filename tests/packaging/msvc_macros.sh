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

# What MSVC would see of the headers that compute, without those that they include.
cd "$root/include/cepstra"
seen=$(cat core/compiler.hpp {core,signal,features,classify,train,pipeline,recipes}/*.hpp |
    grep -vE '^#(include|pragma once)' |
    "$1" -xc++ -E -P -undef -D_MSC_VER=1940 -D_M_X64 -D__AVX__ -D__AVX2__ \
        -DXSIMD_VERSION_MAJOR=13 -DXSIMD_VERSION_MINOR=2 -w -)
! grep -E 'gnu::|__attribute__|__builtin_|__restrict__|__asm__|pragma GCC' <<<"$seen"
