#pragma once

#include <cepstra/core/error.hpp>
#include <cepstra/core/fields.hpp>
#include <cepstra/core/math.hpp>

#include <algorithm>
#include <complex>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace cepstra {

/// What |B(f1, f2)|^2 is divided by to give the squared bicoherence.
enum class bicoherence_form {
    powers,      ///< P(f1) P(f2) P(f1 + f2). It passes 1 where the level varies between segments.
    kim_powers,  ///< E|X(f1) X(f2)|^2 P(f1 + f2), which keeps it from 0 to 1.
};

constexpr spelling<2> spelling_of(bicoherence_form /*any*/) noexcept {
    return {"cepstra::bicoherence_form", {"powers", "kim_powers"}};
}

/// B(f1, f2), the mean over segments of X(f1) X(f2) X*(f1 + f2), with X the unscaled DFT. It is
/// held on the principal domain, 0 < f2 <= f1 and f1 + f2 <= length / 2, in bins; the rest of the
/// plane follows by symmetry. `bispectrum_estimator` fills it in.
class bispectrum {
public:
    static constexpr std::size_t shortest = 8;
    static constexpr std::size_t longest = 4'096;  ///< A million points.

    /// Why segments cannot have this length; empty if they can.
    [[nodiscard]] static std::string fault_in(std::size_t length) {
        return length >= shortest && length <= longest
                   ? ""
                   : text("a bispectrum's segments have ", shortest, " to ", longest,
                          " samples, not ", length);
    }

    explicit bispectrum(std::size_t length) : length_(length) {
        if (const std::string why = fault_in(length); !why.empty()) {
            fail(why);
        }
        real_.resize(points());
        imaginary_.resize(points());
        pairs_.resize(points());
        powers_.resize(top() + 1);
    }

    [[nodiscard]] std::size_t length() const noexcept { return length_; }
    [[nodiscard]] std::size_t top() const noexcept { return length_ / 2; }  ///< The last bin.
    [[nodiscard]] std::size_t points() const noexcept { return row_of(top() / 2 + 1); }
    [[nodiscard]] std::uint64_t segments() const noexcept { return segments_; }

    [[nodiscard]] bool contains(std::size_t f1, std::size_t f2) const noexcept {
        return f2 > 0 && f2 <= f1 && f1 <= top() && f1 + f2 <= top();
    }

    /// Calls `visit(f1, f2)` for each point of the domain.
    template <std::invocable<std::size_t, std::size_t> Visit>
    void for_each(Visit visit) const {
        for (std::size_t f2 = 1; 2 * f2 <= top(); ++f2) {
            for (std::size_t f1 = f2; f1 + f2 <= top(); ++f1) {
                visit(f1, f2);
            }
        }
    }

    /// At a point of the domain.
    [[nodiscard]] std::complex<double> operator()(std::size_t f1, std::size_t f2) const noexcept {
        const std::size_t i = row_of(f2) + f1 - f2;
        return {real_[i] * share_, imaginary_[i] * share_};
    }

    /// P(f), the mean of |X(f)|^2.
    [[nodiscard]] double power(std::size_t f) const noexcept { return powers_[f] * share_; }

    /// The squared bicoherence at a point of the domain; 0 where there is no power.
    [[nodiscard]] double
    bicoherence(std::size_t f1, std::size_t f2,
                bicoherence_form form = bicoherence_form::kim_powers) const noexcept {
        const bool bounded = form == bicoherence_form::kim_powers;
        const double pair = bounded ? pairs_[row_of(f2) + f1 - f2] * share_ : power(f1) * power(f2);
        const double all = pair * power(f1 + f2);
        const std::complex<double> b = (*this)(f1, f2);
        const double ratio = all > 0 ? (b.real() * b.real() + b.imag() * b.imag()) / all : 0;
        return bounded ? (std::min)(ratio, 1.0) : ratio;
    }

private:
    template <sample T, class>
    friend class bispectrum_estimator;

    /// Where the points with this f2 begin.
    [[nodiscard]] std::size_t row_of(std::size_t f2) const noexcept {
        return (f2 - 1) * (top() + 1 - f2);
    }

    void clear() noexcept {
        for (std::vector<double>* sums : {&real_, &imaginary_, &pairs_, &powers_}) {
            std::fill(sums->begin(), sums->end(), 0.0);
        }
        segments_ = 0;
    }

    std::size_t length_;
    std::uint64_t segments_ = 0;
    double share_ = 0;  ///< Of one segment. What follows are sums over them all.
    std::vector<double> real_;
    std::vector<double> imaginary_;
    std::vector<double> pairs_;
    std::vector<double> powers_;
};

}  // namespace cepstra
