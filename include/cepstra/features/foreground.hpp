#pragma once

#include <cepstra/core/bits.hpp>
#include <cepstra/core/buffer.hpp>
#include <cepstra/core/concepts.hpp>
#include <cepstra/core/limits.hpp>
#include <cepstra/core/random.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <string_view>
#include <vector>

namespace cepstra {

/// Holds rows of band powers until the signal ends, then emits those from its first loud row to its
/// last, as 10 log10(1 + power / floor). The floor lies `range` under the greatest power, so the
/// signal's gain plays no part. Each row's `stamp::energy` becomes its sum over the loudest's.
///
/// Memory is constant. Past `longest`, whole seconds are dropped: first those with no loud row,
/// then by lot, so that a fair sample of the signal stays.
struct foreground {
    decibels range{70};
    decibels loud{40};  ///< A row whose sum is this near the greatest is loud.
    seconds longest{30};
    decibels silence{-98};  ///< If no windowed frame's mean square is above it, nothing is emitted.

    static constexpr domain takes = domain::features;
    static constexpr bool keeps_width = true;

    static constexpr std::string_view type_name = "cepstra::foreground";
    static constexpr void fields(auto& self, auto visit) {
        visit("range", self.range);
        visit("loud", self.loud);
        visit("longest", self.longest);
        visit("silence", self.silence);
    }

    [[nodiscard]] layout describe(const layout& in) const {
        if (in.hop == 0 || in.fft_size == 0 || in.width() == 0) {
            return in.refused("foreground needs the powers of bands, at a regular hop");
        }
        if (!(range.value > 0 && range.value <= 150 && loud.value >= 0 && loud.value <= 150)) {
            return in.refused("range is ", range, " and loud is ", loud,
                              "; each is from 0 to 150 dB, and range is not 0");
        }
        if (!(std::abs(silence.value) <= 150)) {
            return in.refused("silence is from -150 to 150 dB, not ", silence);
        }
        const std::size_t most = limits::matrix_cells / (in.width() + 8) / rows_in_block(in);
        if (!(longest.value >= 1 && longest.value + 1 <= static_cast<double>(most))) {
            return in.refused("longest is from 1 s to under ", most, " s, not ", longest);
        }
        layout out = in;
        out.latency = layout::until_flush;
        return out;
    }

    template <sample T, class = simd::isa>
    class kernel {
    public:
        kernel(const foreground& settings, const layout& in)
            : length_(rows_in_block(in)), range_(ratio(settings.range)),
              loud_(ratio(-settings.loud)),
              silence_(ratio(settings.silence) * static_cast<double>(in.fft_size) *
                       static_cast<double>(in.frame_length) / 2),
              blocks_(static_cast<std::size_t>(settings.longest.value) + 1),
              powers_(blocks_.size() * length_ * in.width()), stamps_(blocks_.size() * length_),
              row_(in.width()) {
            reset();
        }

        void push(const frame<T>& row, auto&& /*emit*/) noexcept {
            block& current = blocks_[count_ / length_];
            const std::size_t place = place_of(count_++);
            T sum = 0;
            T peak = 0;
            for (std::size_t i = 0; i < row.size(); ++i) {
                // A power that overflowed counts as none.
                const T power = math::is_finite(row[i]) ? std::clamp<T>(row[i], 0, T(1e30)) : 0;
                powers_[place * row.size() + i] = power;
                sum += power;
                peak = (std::max)(peak, power);
            }
            stamps_[place] = {row.when.position, row.when.time, static_cast<float>(sum)};
            current.loudest = (std::max)(current.loudest, stamps_[place].energy);
            current.peak = (std::max)(current.peak, peak);
            if (count_ == stamps_.size()) {
                drop_block();
            }
        }

        /// Emits at most one row, and says whether there may be more.
        bool flush_some(auto&& emit) {
            if (!ended_) {
                end();
            } else if (next_ < count_) {
                const std::size_t place = place_of(next_++);
                const auto powers = std::span<const T>(powers_).subspan(place * row_.size());
                simd::map<T>(powers.first(row_.size()), row_, [this]<class X>(X power) {
                    return simd::log_of_normal(simd::fma(power, X(gain_), X(T{1}))) *
                           simd::splat<X>(10 * std::numbers::log10e);
                });
                stamp when = stamps_[place];
                when.energy /= loudest_;
                emit(frame<T>(row_, when));
            }
            return next_ < count_;
        }

        void flush(auto&& emit) {
            while (flush_some(emit)) {
            }
        }

        void reset() noexcept {
            for (std::size_t i = 0; i < blocks_.size(); ++i) {
                blocks_[i] = fresh(i * length_, i);
            }
            begun_ = blocks_.size();
            count_ = next_ = 0;
            ended_ = false;
        }

    private:
        struct block {
            std::size_t first = 0;  ///< The place of its first row.
            std::uint64_t lot = 0;
            float loudest = 0;
            T peak = 0;
        };

        static double ratio(decibels level) noexcept { return std::pow(10, level.value / 10); }

        static block fresh(std::size_t first, std::uint64_t number) noexcept {
            return {first, random_source(number).bits()};
        }

        [[nodiscard]] std::size_t place_of(std::size_t row) const noexcept {
            return blocks_[row / length_].first + row % length_;
        }

        [[nodiscard]] bool is_loud(float sum) const noexcept { return sum >= loudest_ * loud_; }

        void drop_block() noexcept {
            loudest_ = std::ranges::max_element(blocks_, {}, &block::loudest)->loudest;
            auto dropped = std::ranges::min_element(blocks_, {}, &block::loudest);
            if (is_loud(dropped->loudest)) {
                dropped = std::ranges::min_element(blocks_, {}, &block::lot);
            }
            std::rotate(dropped, dropped + 1, blocks_.end());
            blocks_.back() = fresh(blocks_.back().first, begun_++);
            count_ -= length_;
        }

        void end() noexcept {
            ended_ = true;
            loudest_ = std::ranges::max_element(blocks_, {}, &block::loudest)->loudest;
            if (!(loudest_ > silence_)) {
                count_ = 0;
                return;
            }
            const T peak = std::ranges::max_element(blocks_, {}, &block::peak)->peak;
            gain_ = static_cast<T>(range_ / peak);
            while (!is_loud(stamps_[place_of(next_)].energy)) {
                ++next_;
            }
            while (!is_loud(stamps_[place_of(count_ - 1)].energy)) {
                --count_;
            }
        }

        std::size_t length_;  ///< Of a block, in rows.
        double range_;
        double loud_;
        double silence_;
        std::vector<block> blocks_;  ///< In order of time. The last is never full.
        buffer<T> powers_;
        std::vector<stamp> stamps_;
        buffer<T> row_;
        std::uint64_t begun_ = 0;  ///< How many blocks have had a lot.
        std::size_t count_ = 0;
        std::size_t next_ = 0;
        bool ended_ = false;
        float loudest_ = 0;
        T gain_ = 0;
    };

private:
    static std::size_t rows_in_block(const layout& in) noexcept {
        return (std::max<std::size_t>)(to_samples({1}, in.rate) / in.hop, 1);
    }
};

}  // namespace cepstra
