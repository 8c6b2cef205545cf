#pragma once

#include <cepstra/pipeline/heapless_stream.hpp>

#include <array>
#include <cstddef>
#include <cstdint>

namespace cepstra::detail {

template <message Why>
struct these_settings {
    static_assert(Why.empty(),
                  "cepstra: a stage refuses its settings, for the reason in the message{...} here");
    static constexpr bool are_good = Why.empty();
};

}  // namespace cepstra::detail

namespace cepstra::inline CEPSTRA_ISA {

/// A streaming pipeline whose settings are constants: each stage's defaults, or `compiled` ones.
/// The compiler checks them and makes the tables. All its other memory is in the object, so
/// `sizeof` tells how much, and it can be neither copied nor moved.
template <std::uint32_t Rate, class... Stages>
class static_pipeline : public detail::heapless_stream<chain<detail::settings_of<Stages>...>> {
public:
    using settings = chain<detail::settings_of<Stages>...>;

private:
    using base = detail::heapless_stream<settings>;
    using recording = detail::arena_with_tables<true>;
    static constexpr std::size_t alignment = detail::arena_alignment;
    static constexpr hertz own_rate{Rate};

    static constexpr auto output = base::checked({}, own_rate);
    static constexpr bool good = detail::these_settings<output.problem>::are_good;
    static constexpr auto stages = base::stages_of({}, own_rate);
    static constexpr recording needs =
        good ? base::after_dry_run(stages, own_rate, recording{{alignment}}) : recording{};

    struct table_set {
        alignas(alignment) std::array<float, needs.numbers.used + 1> numbers{};
        std::array<std::uint32_t, needs.words.used + 1> words{};
    };

    static constexpr table_set tables = [] {
        table_set all;
        if (good) {
            base::after_dry_run(stages, own_rate,
                                recording{{alignment}, {all.numbers.data()}, {all.words.data()}});
        }
        return all;
    }();

public:
    /// Of read-only memory, which all pipelines of this type share.
    static constexpr std::size_t table_bytes = sizeof(table_set);

    /// Flattened, so that the arithmetic on the settings is done by the compiler.
    CEPSTRA_FLATTEN static_pipeline() noexcept {
        detail::arena_with_tables<false, needs.needs_other_fft> memory{
            {alignment, bytes_}, {tables.numbers.data()}, {tables.words.data()}};
        this->start(stages, own_rate, memory);
        constexpr auto labels = output.columns.labels;
        constexpr std::size_t columns = output.width();
        constexpr std::size_t delay = output.latency;
        this->publish(columns, delay, labels);
    }

    [[nodiscard]] static constexpr hertz rate() noexcept { return own_rate; }

private:
    alignas(alignment) std::array<std::byte, static_cast<std::size_t>(needs.wanted) + 1> bytes_;
};

}  // namespace cepstra::inline CEPSTRA_ISA
