#pragma once

#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra {

/// Keeps the rows within `reach` of the loudest, in constant memory, and emits them at the end of
/// the signal. A row's first value is its level in decibels; it comes out relative to the loudest.
struct around_loudest {
    seconds reach{2.5};
    decibels silence{-98};  ///< If no row is louder, none is emitted. 16-bit dither is not.

    static constexpr domain takes = domain::features;

    static constexpr std::string_view type_name = "cepstra::around_loudest";
    static constexpr void fields(auto& self, auto visit) {
        visit("reach", self.reach);
        visit("silence", self.silence);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (in.hop == 0 || in.width() == 0) {
            return in.refused("around_loudest needs regular frames that begin with their level");
        }
        const std::size_t most = limits::matrix_cells / in.width() / 3;
        if (!(reach.value >= 0) || rows(in) > most) {
            return in.refused("reach is from 0 to ", to_seconds(most * in.hop, in.rate), ", not ",
                              reach);
        }
        layout out = in;
        out.latency = layout::until_flush;
        return out;
    }

    template <sample T>
    class kernel {
    public:
        kernel(const around_loudest& settings, const layout& in)
            : reach_(settings.rows(in)), silence_(settings.silence.value), peak_(silence_),
              recent_(reach_ + 1, in.width()), kept_(2 * reach_ + 1, in.width()) {}

        void push(const frame<T>& row, auto&& /*emit*/) noexcept {
            const std::uint64_t now = received_++;
            recent_.put(now, row);
            if (row[0] > peak_) {
                peak_ = row[0];
                first_ = now - (std::min<std::uint64_t>)(now, reach_);
                wanted_end_ = now + reach_ + 1;
                end_ = (std::max)(end_, first_);
            }
            for (; end_ < (std::min)(received_, wanted_end_); ++end_) {
                kept_.put(end_, recent_[end_]);
            }
        }

        void flush(auto&& emit) {
            for (std::uint64_t number = first_; number < end_; ++number) {
                *kept_.values_of(number) -= static_cast<T>(peak_);
                emit(kept_[number]);
            }
        }

        void reset() noexcept {
            received_ = first_ = end_ = wanted_end_ = 0;
            peak_ = silence_;
        }

    private:
        /// The latest rows that were put in, by their numbers.
        struct ring {
            ring(std::size_t rows, std::size_t columns)
                : width(columns), values(rows * columns), stamps(rows) {}

            [[nodiscard]] std::size_t slot_of(std::uint64_t number) const noexcept {
                return static_cast<std::size_t>(number % stamps.size());
            }
            T* values_of(std::uint64_t number) noexcept { return &values[slot_of(number) * width]; }
            frame<T> operator[](std::uint64_t number) noexcept {
                return {{values_of(number), width}, stamps[slot_of(number)]};
            }
            void put(std::uint64_t number, const frame<T>& row) noexcept {
                std::copy(row.begin(), row.end(), values_of(number));
                stamps[slot_of(number)] = row.when;
            }

            std::size_t width;
            buffer<T> values;
            std::vector<stamp> stamps;
        };

        std::size_t reach_;
        double silence_;
        double peak_;
        ring recent_;
        ring kept_;  ///< Holds the rows from `first_` to `end_`.
        std::uint64_t received_ = 0;
        std::uint64_t first_ = 0;
        std::uint64_t end_ = 0;
        std::uint64_t wanted_end_ = 0;
    };

private:
    [[nodiscard]] std::size_t rows(const layout& in) const noexcept {
        return to_samples(reach, in.rate) / in.hop;
    }
};

}  // namespace cepstra
