#pragma once

#include <cepstra/core/limits.hpp>
#include <cepstra/pipeline/section.hpp>

#include <cstddef>
#include <span>
#include <string>

namespace cepstra {

/// The length of each of `count` slices that overlap by half and cover `length` samples.
constexpr std::size_t slice_length(std::size_t length, std::size_t count) noexcept {
    return count < length ? 2 * length / (count + 1) : 1;
}

/// Cuts a frame into shorter ones, gives each to `Inner`, a stage or a `chain`, and lays the
/// outputs side by side. One row then shows how the frame changes over time.
template <class Inner>
struct slices {
    std::size_t count = 3;
    Inner inner{};

    static constexpr domain takes = domain::samples;
    static constexpr domain gives = domain::features;

    [[nodiscard]] layout describe(const layout& in) const {
        if (count == 0 || count > limits::context_frames) {
            return in.refused("a frame has 1 to ", limits::context_frames, " slices, not ", count);
        }
        layout one = detail::describe_all(detail::flatten(inner, in.rate), slice_of(in));
        if (!one.problem.empty()) {
            return one;
        }
        if (count * one.width() > limits::fft_size) {
            return in.refused(count, " slices of ", one.width(), " values are over the limit of ",
                              limits::fft_size, " in a row");
        }
        layout out = in.named({});
        for (std::size_t i = 0; i < count; ++i) {
            for (const std::string& column : one.columns) {
                out.columns.push_back(text("slice", i, "_", column));
            }
        }
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
        using inside = section<T, domain::samples, Inner>;
        static_assert(inside::maps, "cepstra: each stage inside slices turns one row into one row");

    public:
        static constexpr bool works_in_lanes = inside::maps_lanes;

        kernel(const slices& settings, const layout& in)
            : count_(settings.count), inside_(settings.inner, settings.slice_of(in)) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) {
            const std::size_t length = slice_length(in.size(), count_);
            const std::size_t width = out.size() / count_;
            for (std::size_t i = 0; i < count_; ++i) {
                const std::size_t start = i == 0 ? 0 : i * (in.size() - length) / (count_ - 1);
                inside_.template map<V>(in.subspan(start, length), out.subspan(i * width, width));
            }
        }

        void reset() noexcept { inside_.reset(); }

    private:
        std::size_t count_;
        inside inside_;
    };

private:
    [[nodiscard]] layout slice_of(const layout& in) const {
        layout part = in.numbered("sample", slice_length(in.width(), count));
        part.frame_length = part.width();
        return part;
    }
};

}  // namespace cepstra
