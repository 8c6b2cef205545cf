#pragma once

#include <cepstra/core/limits.hpp>
#include <cepstra/pipeline/section.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace cepstra {

/// Cuts a row into shorter frames, runs `each`, a stage or a `chain`, on every one, and lays their
/// outputs end to end, with names such as c0@0, c1@0, c0@1. It is a mapper, so many long rows can
/// go through in lanes.
template <class Stages>
struct subframes {
    std::size_t length = 0;
    std::size_t hop = 0;
    Stages each{};
    std::size_t kept = 0;   ///< If not 0, the stages see only so much of each frame.
    std::size_t count = 0;  ///< In place of a hop: this many frames, spread evenly over the row.

    static constexpr domain gives = domain::features;

    static constexpr std::string_view type_name = "cepstra::subframes";
    static constexpr void fields(auto& self, auto visit) {
        visit("length", self.length);
        visit("hop", self.hop);
        visit("each", self.each);
        visit("kept", self.kept);
        visit("count", self.count);
    }
    [[nodiscard]] std::string static_type(auto spell) const {
        return text("::cepstra::subframes<", spell(each), ">");
    }

    [[nodiscard]] auto with_inner(auto change) const {
        return subframes<decltype(change(each))>{length, hop, change(each), kept, count};
    }

    static constexpr bool heap_free = detail::all_heap_free<detail::flattened<Stages>>;
    static constexpr bool reads_names = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if ((hop == 0) == (count == 0)) {
            return in.refused("subframes need either a hop or a count; the hop is ", hop,
                              " and the count ", count);
        }
        if (count > limits::context_frames) {
            return in.refused("the count of subframes is at most ", limits::context_frames,
                              ", not ", count);
        }
        if (length == 0 || length > in.width()) {
            return in.refused("cannot cut frames of ", length, " from ", in.width(),
                              " values; a frame has at least 1, and must fit");
        }
        Layout inner = detail::output_layout(each, frame_of(in));
        if (!inner.problem.empty()) {
            return inner;
        }
        const std::size_t total = count_in(in);
        if (inner.width() > limits::fft_size / total) {
            return in.refused(total, " frames of ", inner.width(), " values are over the limit of ",
                              limits::fft_size, " in all; cut fewer frames");
        }
        return detail::renamed(in.labelled({}), total * inner.width(), [&](auto i) {
            return text(inner.columns[i % inner.width()], "@", i / inner.width());
        });
    }

    template <sample T, class = simd::isa>
    class kernel {
        using inside = section<T, domain::samples, Stages>;
        static_assert(inside::maps,
                      "cepstra: each stage inside subframes turns one row into one row");

    public:
        static constexpr bool works_in_lanes = inside::maps_lanes;

        template <any_layout Layout = layout>
        constexpr kernel(const subframes& settings, const Layout& in)
            : seen_(settings.seen()), starts_(settings.starts_in(in)),
              inside_(settings.each, settings.frame_of(in)) {}

        template <simd::value V>
        void operator()(std::span<const V> in, std::span<V> out) {
            const std::size_t width = inside_.width();
            for (std::size_t t = 0; t < starts_.size(); ++t) {
                inside_.template map<V>(in.subspan(starts_[t], seen_),
                                        out.subspan(t * width, width));
            }
        }

        void reset() noexcept { inside_.reset(); }

    private:
        std::size_t seen_;
        detail::fixed_buffer<std::size_t> starts_;
        inside inside_;
    };

private:
    [[nodiscard]] constexpr std::size_t seen() const noexcept {
        return kept == 0 ? length : (std::min)(kept, length);
    }

    [[nodiscard]] constexpr std::size_t count_in(const any_layout auto& in) const noexcept {
        return hop == 0 ? count : (in.width() - length) / hop + 1;
    }

    [[nodiscard]] constexpr detail::fixed_buffer<std::size_t>
    starts_in(const any_layout auto& in) const {
        const std::size_t total = count_in(in);
        return {total, detail::memory_of(in), [&](std::size_t* starts) {
                    for (std::size_t t = 1; t < total; ++t) {
                        starts[t] = hop == 0 ? t * (in.width() - length) / (total - 1) : t * hop;
                    }
                }};
    }

    template <any_layout Layout>
    [[nodiscard]] constexpr Layout frame_of(const Layout& in) const {
        Layout part = in.numbered("sample", seen());
        part.frame_length = seen();
        part.hop = hop;
        return part;
    }
};

template <class Stages>
subframes(std::size_t, std::size_t, Stages, std::size_t = 0, std::size_t = 0) -> subframes<Stages>;

}  // namespace cepstra
