#pragma once

#include <cepstra/pipeline/heapless_stream.hpp>

#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace cepstra::detail {

/// Settings for every stage in order, or for some, which are found by their types.
template <class Settings, class... Given>
concept settings_among =
    std::same_as<Settings, chain<Given...>> || ((count_of<Given, Settings> == 1) && ...);

}  // namespace cepstra::detail

namespace cepstra::inline CEPSTRA_ISA {

/// A streaming pipeline that is set up at run time, in memory that the caller gives. That memory,
/// and whatever the settings point to, must outlive it. It can be neither copied nor moved.
template <class... Stages>
class placed_pipeline : public detail::heapless_stream<chain<detail::settings_of<Stages>...>> {
public:
    using settings = chain<detail::settings_of<Stages>...>;

    /// If there is a `problem`, it emits nothing.
    template <class... Given>
        requires detail::settings_among<settings, Given...>
    placed_pipeline(std::span<std::byte> memory, hertz rate, const Given&... given) noexcept
        : rate_(rate) {
        const settings all = gathered(given...);
        const auto out = base::checked(all, rate);
        problem_ = out.problem;
        if (!problem_.empty()) {
            return;
        }
        void* first = memory.data();
        std::size_t size = memory.size();
        detail::arena room{alignment};
        if (std::align(alignment, 0, first, size) != nullptr) {
            room.bytes = memory.last(size);
        }
        this->start(base::stages_of(all, rate), rate, room);
        if (room.has_room()) {
            this->publish(out.width(), out.latency, out.columns.labels);
        } else {
            problem_ = out.refused("these settings need ", room.wanted + alignment,
                                   " bytes of memory, and there are ", memory.size())
                           .problem;
        }
    }

    /// The bytes that are enough at any alignment; 0 for bad settings. It is a constant if they
    /// are.
    template <class... Given>
        requires detail::settings_among<settings, Given...>
    [[nodiscard]] static constexpr std::size_t memory_needed(hertz rate,
                                                             const Given&... given) noexcept {
        const settings all = gathered(given...);
        if (!base::checked(all, rate).problem.empty()) {
            return 0;
        }
        const detail::arena room =
            base::after_dry_run(base::stages_of(all, rate), rate, detail::arena{alignment});
        return static_cast<std::size_t>(room.wanted + alignment);
    }

    /// Why the settings or the memory were refused; empty if they were not.
    [[nodiscard]] std::string_view problem() const noexcept { return problem_.view(); }

    [[nodiscard]] hertz rate() const noexcept { return rate_; }

private:
    using base = detail::heapless_stream<settings>;
    static constexpr std::size_t alignment = detail::arena_alignment;

    template <class... Given>
    static constexpr settings gathered(const Given&... given) {
        if constexpr (std::same_as<settings, chain<Given...>>) {
            return {given...};
        } else {
            settings all{};
            ((detail::find<Given>(all) = given), ...);
            return all;
        }
    }

    hertz rate_;
    detail::message problem_;
};

}  // namespace cepstra::inline CEPSTRA_ISA
