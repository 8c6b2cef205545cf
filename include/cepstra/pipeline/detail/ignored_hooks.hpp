#pragma once

// A hook with the wrong signature is passed over, as if it were not there. The likeliest such slips
// get a warning, under the name of the stage.

#include <cepstra/pipeline/traits.hpp>

#include <concepts>

namespace cepstra::detail {

template <class Stage>
[[deprecated("cepstra: this stage's describe is ignored; it is const or static, takes a const "
             "layout&, and returns a layout")]] constexpr void
ignoring_describe() noexcept {}

template <class Stage>
[[deprecated("cepstra: this stage's flush is ignored; it takes the callback, as in "
             "flush(auto&& emit)")]] constexpr void
ignoring_flush() noexcept {}

template <class Stage>
[[deprecated("cepstra: this stage's kernel is ignored; it is a template, as in "
             "template <sample T> struct kernel")]] constexpr void
ignoring_kernel() noexcept {}

template <class S, sample T>
constexpr void warn_of_ignored_hooks() noexcept {
    if constexpr (!describing<S> && requires(S& settings, layout& in) { settings.describe(in); }) {
        ignoring_describe<S>();
    }
    if constexpr (requires(typename kernel_of<S, T>::type& kernel) {
                      kernel.flush();
                      requires !requires { kernel.flush(any_sink{}); };
                  }) {
        ignoring_flush<S>();
    }
    if constexpr (!has_kernel<S, T> &&
                  requires { requires std::constructible_from<typename S::kernel, S, layout>; }) {
        ignoring_kernel<S>();
    }
}

}  // namespace cepstra::detail
