#pragma once

#include <cepstra/core/concepts.hpp>
#include <cepstra/core/constant_math.hpp>
#include <cepstra/core/extent.hpp>
#include <cepstra/core/fixed_buffer.hpp>
#include <cepstra/core/limits.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

/// Causal stages that steady a classifier's decisions. Each output's confidence is the mean, over
/// the recent raw decisions, of the confidence that they gave its label.
namespace cepstra::smooth {

namespace detail {

template <any_layout Layout>
constexpr Layout with_length(const Layout& in, std::size_t length, std::size_t least_votes) {
    if (length == 0 || length > limits::context_frames) {
        return in.refused("a smoother remembers 1 to ", limits::context_frames, " decisions, not ",
                          length);
    }
    if (least_votes > length) {
        return in.refused("a smoother of ", length, " decisions never sees ", least_votes,
                          " votes; ask for fewer");
    }
    return in;
}

/// The latest raw decisions, newest last.
class history {
public:
    constexpr history(std::size_t length, const any_layout auto& in)
        : all_(length, cepstra::detail::memory_of(in)) {}

    void add(const decision& raw) noexcept {
        if (count_ == all_.size()) {
            std::move(all_.begin() + 1, all_.end(), all_.begin());
            --count_;
        }
        all_[count_++] = raw;
    }

    void clear() noexcept { count_ = 0; }

    [[nodiscard]] std::span<const decision> recent() const noexcept {
        return {all_.data(), count_};
    }

    [[nodiscard]] std::size_t votes_for(int label) const noexcept {
        return static_cast<std::size_t>(std::ranges::count(recent(), label, &decision::label));
    }

    /// `incumbent` keeps its place in a tie.
    [[nodiscard]] int commonest(int incumbent) const noexcept {
        std::size_t most = votes_for(incumbent);
        for (std::size_t i = count_; i-- > 0 && 2 * most < count_;) {
            if (const std::size_t votes = votes_for(all_[i].label); votes > most) {
                most = votes;
                incumbent = all_[i].label;
            }
        }
        return incumbent;
    }

    [[nodiscard]] std::size_t changes() const noexcept {
        std::size_t found = 0;
        for (std::size_t i = 1; i < count_; ++i) {
            found += all_[i].label != all_[i - 1].label ? 1U : 0U;
        }
        return found;
    }

    [[nodiscard]] decision as(int label) const noexcept {
        float total = 0;
        for (const decision& raw : recent()) {
            total += raw.label == label ? raw.confidence : 0;
        }
        return {label, total / static_cast<float>(count_), recent().back().when};
    }

private:
    cepstra::detail::fixed_buffer<decision> all_;
    std::size_t count_ = 0;
};

}  // namespace detail

/// The commonest label of the last `length` decisions; in a tie, the label it gave last. A
/// `decision::none` passes straight through, and the vote starts afresh after it.
template <std::size_t Length = dynamic>
struct majority {
    extent<Length> length{};
    std::size_t least_votes = 0;  ///< The label changes only to one that has this many votes.
    /// The first frame after a silence holds only the edge of a sound, which looks like a click.
    /// With this, it has no vote, and becomes `decision::none` unless it repeats the last label.
    bool skips_onset = false;

    static constexpr domain takes = domain::decision;

    static constexpr std::string_view type_name = "cepstra::smooth::majority";
    static constexpr std::size_t required_fields = 1;
    static constexpr void fields(auto& self, auto visit) {
        visit("length", self.length);
        visit("least_votes", self.least_votes);
        visit("skips_onset", self.skips_onset);
    }
    [[nodiscard]] std::string static_type(auto /*spell*/) const {
        return text("::cepstra::smooth::majority<", std::size_t{length}, ">");
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        return detail::with_length(in, length, least_votes);
    }

    template <sample T>
    class kernel {
    public:
        template <any_layout Layout = layout>
        constexpr kernel(const majority& settings, const Layout& in)
            : raw_(settings.length, in), least_votes_(settings.least_votes),
              skips_onset_(settings.skips_onset) {}

        void push(const decision& raw, auto&& emit) {
            const bool was_silent = std::exchange(silent_, raw.label == decision::none);
            if (silent_) {
                raw_.clear();
                emit(raw);
            } else if (was_silent && skips_onset_) {
                emit(raw.label == label_ ? raw : decision{.when = raw.when});
            } else {
                raw_.add(raw);
                const int rival = raw_.commonest(label_);
                const bool wins =
                    raw_.recent().size() == 1 || raw_.votes_for(rival) >= least_votes_;
                label_ = wins ? rival : label_;
                emit(raw_.as(label_));
            }
        }

        void reset() noexcept {
            raw_.clear();
            label_ = decision::none;
            silent_ = false;
        }

    private:
        detail::history raw_;
        std::size_t least_votes_;
        int label_ = decision::none;
        bool skips_onset_;
        bool silent_ = false;
    };
};

/// Algorithm 3 of Wang and others. It holds its label through quiet or unsteady stretches, and
/// otherwise changes it when enough recent decisions agree.
struct hold {
    std::size_t length = 5;
    std::size_t most_changes = 2;  ///< More changes among the recent decisions is unsteady.
    std::size_t least_votes = 4;
    decibels quiet{40};  ///< This far under the loudest frame so far is quiet.

    static constexpr domain takes = domain::decision;
    static constexpr bool uses_energy = true;

    static constexpr std::string_view type_name = "cepstra::smooth::hold";
    static constexpr void fields(auto& self, auto visit) {
        visit("length", self.length);
        visit("most_changes", self.most_changes);
        visit("least_votes", self.least_votes);
        visit("quiet", self.quiet);
    }

    static constexpr bool heap_free = true;

    template <any_layout Layout = layout>
    [[nodiscard]] constexpr Layout describe(const Layout& in) const {
        if (!(quiet.value >= 0)) {
            return in.refused("quiet is 0 dB or more under the loudest frame, not ", quiet);
        }
        return detail::with_length(in, length, least_votes);
    }

    template <sample T>
    class kernel;
};

template <sample T>
class hold::kernel {
public:
    template <any_layout Layout = layout>
    constexpr kernel(const hold& settings, const Layout& in)
        : settings_(settings),
          quiet_(cepstra::detail::worked_out<float>(
              cepstra::detail::memory_of(in),
              [&] { return cepstra::detail::constant::pow(10, -settings.quiet.value / 10); })),
          raw_(settings.length, in) {}

    void push(const decision& raw, auto&& emit) {
        raw_.add(raw);
        peak_ = (std::max)(peak_, raw.when.energy);
        if (label_ == decision::none) {
            label_ = raw.label;
        } else if (raw.when.energy >= quiet_ * peak_ && raw_.changes() <= settings_.most_changes) {
            const int rival = raw_.commonest(label_);
            label_ = raw_.votes_for(rival) >= settings_.least_votes ? rival : label_;
        }
        emit(raw_.as(label_));
    }

    void reset() noexcept {
        raw_.clear();
        label_ = decision::none;
        peak_ = 0;
    }

private:
    hold settings_;
    float quiet_;
    detail::history raw_;
    int label_ = decision::none;
    float peak_ = 0;
};

}  // namespace cepstra::smooth
