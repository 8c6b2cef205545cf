#pragma once

namespace support {

/// AddressSanitizer and ThreadSanitizer reserve terabytes, replace malloc and make system calls of
/// their own, so tests that cap memory or forbid system calls skip themselves.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr bool sanitized = true;
#elif defined(__has_feature)
inline constexpr bool sanitized =
    __has_feature(address_sanitizer) || __has_feature(thread_sanitizer);
#else
inline constexpr bool sanitized = false;
#endif

}  // namespace support
