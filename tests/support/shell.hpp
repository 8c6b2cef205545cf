#pragma once

// What the tests of the program ask of its outcomes.

#include "support/program.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <string>

namespace support {

inline std::string complaints_in(const outcome& result) {
    std::string all;
    for (const std::string& line : split(result.err)) {
        all += line.starts_with("cepstra: read ") ? "" : line + "\n";
    }
    return all;
}

/// The output of a command that must succeed with no word on standard error but what training read.
inline std::string output_of(const scratch& here, const std::string& command) {
    const outcome result = here.run("set -e -o pipefail\n" + command);
    CAPTURE(command);
    CHECK(result.status == 0);
    CHECK(complaints_in(result) ==
          "");  // NOLINT(readability-container-size-empty): shows what it was
    return result.out;
}

/// The command prints nothing but one line on standard error, which gives the cause.
inline void check_refusal(const scratch& here, const std::string& command, int status,
                          const std::string& cause) {
    const outcome result = here.run(command);
    CAPTURE(command);
    CAPTURE(result.err);
    CHECK(result.status == status);
    CHECK(result.out.empty());
    CHECK(result.err.starts_with("cepstra: "));
    CHECK(result.err.find(cause) != std::string::npos);
    CHECK(std::ranges::count(result.err, '\n') == 1);
}

}  // namespace support
