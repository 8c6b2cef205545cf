#pragma once

#include <cstdio>
#include <memory>

namespace cepstra::io::detail {

struct file_closer {
    void operator()(std::FILE* file) const noexcept {
        if (file != stdin) {
            static_cast<void>(std::fclose(file));
        }
    }
};

using open_file = std::unique_ptr<std::FILE, file_closer>;

}  // namespace cepstra::io::detail
