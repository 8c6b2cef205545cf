// lint: alone
// A shared library for cepstra_dispatch, with all that sealing could break: arguments in both kinds
// of register, an exception, and a global's constructor and destructor.

#include <cstdio>
#include <stdexcept>

namespace {

#if defined(__AVX512F__)
constexpr const char* level = "avx512";
#elif defined(__AVX2__)
constexpr const char* level = "avx2";
#else
constexpr const char* level = "sse2";
#endif

const struct announcer {
    announcer() noexcept { std::printf("start %s, ", level); }
    ~announcer() { std::printf(", stop %s\n", level); }
} global;

}  // namespace

extern "C" double scaled(double x, int factor) { return x * factor; }

extern "C" void refuse() { throw std::runtime_error(level); }
