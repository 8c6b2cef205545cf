#pragma once

#include <cepstra/core/limits.hpp>
#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <cstddef>
#include <span>

namespace cepstra {

/// Cuts a row into shorter frames, runs `stages` on each, and lays their outputs end to end, with
/// names such as c0@0, c1@0, c0@1. It is a mapper, so many long rows can go through in lanes.
template <class Stages>
struct subframes {
    std::size_t length = 0;
    std::size_t hop = 0;
    Stages each{};
    std::size_t kept = 0;  ///< If not 0, the stages see only so much of each frame.

    static constexpr domain gives = domain::features;

    [[nodiscard]] layout describe(const layout& in) const {
        if (length == 0 || length > in.width() || hop == 0) {
            return in.refused("cannot cut frames of ", length, " at a hop of ", hop, " from ",
                              in.width(), " values; both are at least 1, and a frame must fit");
        }
        layout inner = detail::describe_all(detail::flatten(each, in.rate), frame_of(in));
        if (!inner.problem.empty()) {
            return inner;
        }
        const std::size_t count = (in.width() - length) / hop + 1;
        if (inner.width() > limits::fft_size / count) {
            return in.refused(count, " frames of ", inner.width(), " values are over the limit of ",
                              limits::fft_size, " in all; use a longer hop");
        }
        layout out = in.named({});
        out.columns.reserve(count * inner.width());
        for (std::size_t t = 0; t < count; ++t) {
            for (const auto& name : inner.columns) {
                out.columns.push_back(text(name, "@", t));
            }
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using inside = section<T, domain::samples, Stages>;
        static_assert(inside::maps_lanes,
                      "cepstra: each stage inside subframes turns one row into one row, in lanes");

    public:
        kernel(const subframes& settings, const layout& in)
            : seen_(settings.seen()), hop_(settings.hop),
              inside_(settings.each, settings.frame_of(in)) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) {
            const std::size_t width = inside_.output().width();
            for (std::size_t t = 0; t * width < out.size(); ++t) {
                inside_.template map<V>(in.subspan(t * hop_, seen_), out.subspan(t * width, width));
            }
        }

    private:
        std::size_t seen_;
        std::size_t hop_;
        inside inside_;
    };

private:
    [[nodiscard]] std::size_t seen() const noexcept {
        return kept == 0 ? length : (std::min)(kept, length);
    }

    [[nodiscard]] layout frame_of(const layout& in) const {
        layout part = in.numbered("sample", seen());
        part.frame_length = seen();
        part.hop = hop;
        return part;
    }
};

template <class Stages>
subframes(std::size_t, std::size_t, Stages, std::size_t = 0) -> subframes<Stages>;

}  // namespace cepstra
