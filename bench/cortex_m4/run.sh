#!/usr/bin/env bash
# Usage: bench/cortex_m4/run.sh [--profile]. Counts the instructions of a frame of MFCC under
# emulation, beside CMSIS-DSP's, whose source it takes from PyPI.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
source "$here/../../scripts/packages.sh"
source "$here/../../examples/cortex_m4/tools.sh"
need cortex-m4 python
mkdir -p "$here/../../build-cortex-m4/bench"
cd "$here/../../build-cortex-m4/bench"

version=1.10.3
cmsis=cmsisdsp-$version
if [[ ! -d $cmsis ]]; then
    python3 -m venv venv
    venv/bin/pip download --quiet --disable-pip-version-check --no-deps --no-binary cmsisdsp \
        cmsisdsp==$version
    tar -xzf $cmsis.tar.gz
fi

# __GNUC_PYTHON__ is its switch for building without CMSIS-Core, which the package lacks. That turns
# off the integer intrinsics alone. Its loops are unrolled, as its own build has them by default.
peer=(-D__GNUC_PYTHON__ -DARM_MATH_LOOPUNROLL -isystem $cmsis/Include -isystem $cmsis/PrivateInclude)
sources=(absmax_f32 scale_f32 mult_f32 offset_f32 dot_prod_f32 cmplx_mag_f32 vlog_f32
    mat_vec_mult_f32 mfcc_f32 mfcc_init_f32 rfft_fast_f32 rfft_fast_init_f32 cfft_f32
    cfft_init_f32 cfft_radix8_f32 bitreversal2 common_tables const_structs)

# The example's flags, and then those that CMSIS-DSP recommends.
for more in -O2 "-O3 -ffast-math"; do
    echo "With $more"
    read -ra flags <<<"$more ${peer[*]}"
    for name in "${sources[@]}"; do
        arm-none-eabi-gcc "${m4_flags[@]}" "${flags[@]}" -c $cmsis/Source/*/arm_"$name".c
    done
    m4_build frames.elf "${flags[@]}" "$here/frames.cpp" arm_*.o \
        -Wl,--defsym=flash_size=1M,--defsym=ram_size=1M
    m4_run frames.elf -singlestep -d exec,nochain -D trace.txt | grep -v ^stack
    python3 "$here/count.py" trace.txt "$@" | arm-none-eabi-c++filt
done
rm trace.txt
