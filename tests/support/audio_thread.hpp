#pragma once

#include <functional>
#include <string>

namespace support {

/// Whether `offence_in` can run here: on Linux, without a sanitizer, where seccomp is allowed.
bool can_watch_audio_thread();

/// Runs `work` in a copy of this process, and says what it did that an audio thread must not:
/// "allocation", "lock", "system call" or "crash". Empty if it did none.
std::string offence_in(const std::function<void()>& work);

}  // namespace support
