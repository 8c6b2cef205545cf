// libFuzzer's side of each target. scripts/fuzz.sh builds and runs them.

#include <cepstra/core/error.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>

/// May throw `cepstra::error`. Any other exception, and any abort, is a finding.
void fuzz(std::string_view bytes);

extern "C" std::size_t LLVMFuzzerMutate(char* data, std::size_t size, std::size_t most);

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
    try {
        fuzz({data, size});
    } catch (const cepstra::error&) {
        return 0;
    }
    return 0;
}

/// Changed bytes seldom leave JSON valid, so half the changes give a field an awkward number.
extern "C" std::size_t LLVMFuzzerCustomMutator(char* data, std::size_t size, std::size_t most,
                                               unsigned seed) {
    constexpr std::array<std::string_view, 16> numbers{
        "0",      "1",          "2",          "3",
        "-1",     "17",         "1025",       "65536",
        "262145", "2147483647", "4294967296", "1e-30",
        "3e38",   "-3e38",      "0.5",        "18446744073709551615"};
    cepstra::random_source random(seed);
    std::string content(data, size);
    const auto fields = static_cast<std::size_t>(std::ranges::count(content, ':'));
    if (fields == 0 || random.below(2) == 0) {
        return LLVMFuzzerMutate(data, size, most);
    }
    std::size_t at = 0;
    for (std::size_t passed = 1 + random.below(fields); passed > 0; --passed) {
        at = content.find(':', at) + 1;
    }
    at = (std::min)(content.find_first_of("-0123456789", at), size);
    content.replace(at, content.find_first_not_of("-+.0123456789e", at) - at,
                    numbers[random.below(numbers.size())]);
    return content.copy(data, most);
}
