#pragma once

#include <mutex>

namespace cepstra::io::detail {

/// libsndfile keeps the reason for a failed open in a global, and soxr sets up shared tables. And
/// no child process may start while another's pipe could still be inherited.
inline std::mutex& set_up_lock() {
    static std::mutex lock;
    return lock;
}

}  // namespace cepstra::io::detail
