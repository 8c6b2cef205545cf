// Needs what any user does, the headers of cepstra and xsimd and C++20, and is quick to compile.

#include <cepstra/core/loops.hpp>

#include <array>
#include <cstdio>

int main() {
    const std::array sides{3.0F, 4.0F};
    std::printf("%g\n", static_cast<double>(cepstra::simd::sum_of_squares<float>(sides)));
    return 0;
}
