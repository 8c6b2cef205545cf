#include "support/allocations.hpp"
#include "support/reference.hpp"
#include "support/signals.hpp"

#include <cepstra/features/bispectral.hpp>
#include <cepstra/features/hinich.hpp>

#include <doctest/doctest.h>

#include <complex>
#include <numbers>
#include <numeric>

using namespace cepstra;
using doctest::Approx;

namespace {

using spectra = std::vector<std::vector<std::complex<double>>>;

/// The DFT of each mean-removed Hann segment, by the defining sums.
spectra plain_spectra(const auto& samples, std::size_t length, std::size_t hop) {
    spectra all;
    for (std::size_t start = 0; start + length <= samples.size(); start += hop) {
        std::vector<double> x(&samples[start], &samples[start] + length);
        const double mean = std::accumulate(x.begin(), x.end(), 0.0) / static_cast<double>(length);
        for (std::size_t n = 0; n < length; ++n) {
            const double angle =
                std::numbers::pi * static_cast<double>(n) / static_cast<double>(length);
            x[n] = (x[n] - mean) * std::pow(std::sin(angle), 2);
        }
        all.push_back(support::reference::dft(x, length));
    }
    return all;
}

struct plain_point {
    std::complex<double> value;
    double by_powers;
    double kim_powers;
};

std::vector<plain_point> plain_bispectrum(const spectra& all) {
    const std::size_t top = all[0].size() - 1;
    const auto mean = [&](auto term) {
        decltype(term(all[0])) total{};
        for (const auto& x : all) {
            total += term(x) / static_cast<double>(all.size());
        }
        return total;
    };
    const auto power = [&](std::size_t f) {
        return mean([f](auto& x) { return std::norm(x[f]); });
    };
    std::vector<plain_point> points;
    for (std::size_t f2 = 1; f2 <= top; ++f2) {
        for (std::size_t f1 = f2; f1 + f2 <= top; ++f1) {
            const auto b = mean([&](auto& x) { return x[f1] * x[f2] * std::conj(x[f1 + f2]); });
            const double pair = mean([&](auto& x) { return std::norm(x[f1] * x[f2]); });
            points.push_back({b, std::norm(b) / (power(f1) * power(f2) * power(f1 + f2)),
                              std::norm(b) / (pair * power(f1 + f2))});
        }
    }
    return points;
}

double plain_entropy(const std::vector<double>& values, int power) {
    double total = 0;
    for (const double x : values) {
        total += std::pow(x, power);
    }
    double entropy = 0;
    for (const double x : values) {
        const double share = std::pow(x, power) / total;
        entropy -= share > 0 ? share * std::log(share) : 0;
    }
    return entropy;
}

std::vector<float> six_features(std::span<const float> samples) {
    bispectral::kernel<float> kernel({}, layout{}.numbered("sample", 64));
    std::vector<float> row;
    row.reserve(6);
    const auto keep = [&row](const frame<float>& six) { row.assign(six.begin(), six.end()); };
    CHECK(support::heap_calls_in([&] {
              for (std::size_t start = 0; start + 64 <= samples.size(); start += 32) {
                  kernel.push(frame<float>(samples.subspan(start, 64), {}), keep);
              }
              kernel.flush(keep);
          }) == 0);
    return row;
}

/// Tones at bins 40, 17 and 57 of 256, with new phases in each segment, over a little noise.
std::vector<float> three_tones(bool coupled) {
    random_source random(7);
    std::vector<float> samples;
    for (int segment = 0; segment < 400; ++segment) {
        const double first = random.uniform();
        const double second = random.uniform();
        const double third = coupled ? first + second : random.uniform();
        for (int n = 0; n < 256; ++n) {
            const auto tone = [n](double bin, double phase) {
                return std::cos(2 * std::numbers::pi * (bin * n / 256 + phase));
            };
            samples.push_back(static_cast<float>(tone(40, first) + tone(17, second) +
                                                 tone(57, third) + 0.1 * random.normal()));
        }
    }
    return samples;
}

std::vector<float> drawn(std::size_t length, std::invocable auto draw) {
    std::vector<float> samples(length);
    std::ranges::generate(samples, [&] { return static_cast<float>(draw()); });
    return samples;
}

double rejected(std::span<const double> chances, double level) {
    return static_cast<double>(
        std::ranges::count_if(chances, [level](double p) { return p < level; }));
}

/// Within three deviations of the binomial law.
void check_size(std::span<const double> chances, double level) {
    const double expected = static_cast<double>(chances.size()) * level;
    CHECK(std::abs(rejected(chances, level) - expected) < 3 * std::sqrt(expected * (1 - level)));
}

/// The p-values of Gaussianity, and those of linearity.
std::array<std::vector<double>, 2> trials_on(const std::string& name, std::size_t trials,
                                             std::size_t segments, std::size_t length, auto draw) {
    std::array<std::vector<double>, 2> all;
    for (std::size_t trial = 0; trial < trials; ++trial) {
        const hinich_result tests = hinich_tests(drawn(segments * length, draw), length);
        all[0].push_back(tests.gaussianity.p_value);
        all[1].push_back(tests.linearity.p_value);
    }
    MESSAGE(name, ": of ", trials, ", not Gaussian ", rejected(all[0], 0.05), ", not linear ",
            rejected(all[1], 0.05));
    return all;
}

}  // namespace

TEST_CASE_TEMPLATE("the bispectrum and both bicoherences equal plain double-precision sums", T,
                   float, double) {
    const double tolerance = std::same_as<T, float> ? 1e-5 : 1e-11;
    for (const std::size_t length : {8U, 30U, 37U, 256U}) {
        CAPTURE(length);
        const std::vector<T> samples = support::noise<T>(30 * length);
        const std::vector<plain_point> expected =
            plain_bispectrum(plain_spectra(samples, length, length / 2));
        const bispectrum found = bispectrum_of<T>(samples, {.length = length});
        REQUIRE(found.points() == expected.size());
        double largest = 0;
        double worst = 0;
        double worst_bicoherence = 0;
        auto point = expected.begin();
        found.for_each([&](std::size_t f1, std::size_t f2) {
            largest = std::max(largest, std::abs(point->value));
            worst = std::max(worst, std::abs(found(f1, f2) - point->value));
            worst_bicoherence = std::max(
                {worst_bicoherence, std::abs(found.bicoherence(f1, f2) - point->kim_powers),
                 std::abs(found.bicoherence(f1, f2, bicoherence_form::powers) - point->by_powers)});
            ++point;
        });
        CHECK(worst < tolerance * largest);
        CHECK(worst_bicoherence < tolerance);
    }
}

TEST_CASE("coupled tones have a bicoherence near 1, and independent ones near 0") {
    const bispectrum coupled = bispectrum_of(three_tones(true), {.hop = 256});
    const bispectrum apart = bispectrum_of(three_tones(false), {.hop = 256});
    for (const auto form : {bicoherence_form::powers, bicoherence_form::kim_powers}) {
        CHECK(coupled.bicoherence(40, 17, form) == Approx(1).epsilon(0.002));
        CHECK(coupled.bicoherence(70, 30, form) < 0.02);
        CHECK(apart.bicoherence(40, 17, form) < 0.02);
    }
    // Each tone's bin holds 256 / 4 under a Hann window, and the phases cancel.
    CHECK(coupled(40, 17).real() == Approx(64 * 64 * 64).epsilon(0.01));
    CHECK(apart.power(57) == Approx(coupled.power(57)).epsilon(0.01));
}

TEST_CASE("the six features follow the paper's equations") {
    const std::vector<float> samples = support::noise(2'000);
    const std::vector<plain_point> points = plain_bispectrum(plain_spectra(samples, 64, 32));
    std::vector<double> sizes;
    std::vector<double> phases(36);
    double magnitude = 0;
    double bicoherence = 0;
    for (const plain_point& point : points) {
        sizes.push_back(std::abs(point.value));
        ++phases[static_cast<std::size_t>(18 * (1 + std::arg(point.value) / std::numbers::pi)) %
                 36];
        magnitude += sizes.back() / 256;
        bicoherence += point.by_powers / 256;
    }
    const std::vector<double> expected{plain_entropy(sizes, 1),
                                       plain_entropy(sizes, 2),
                                       plain_entropy(sizes, 3),
                                       plain_entropy(phases, 1),
                                       magnitude,
                                       bicoherence};
    CHECK(support::largest_difference(six_features(samples), expected) < 1e-5);
}

TEST_CASE("only the mean magnitude depends on level, from 2^-40 to 2^31") {
    const std::vector<float> usual = six_features(support::noise(2'000, 1, 1));
    for (const double amplitude : {0x1p-40, 0x1p31}) {
        std::vector<float> scaled = six_features(support::noise(2'000, 1, amplitude));
        scaled[4] = static_cast<float>(scaled[4] / std::pow(amplitude, 3));
        CHECK(support::largest_difference(scaled, usual) < 1e-5);
    }
}

TEST_CASE("silence, a constant and an impulse have finite features; no segment has none") {
    std::vector<float> samples(500);
    CHECK(six_features(samples) == std::vector<float>(6));
    samples[250] = 1;
    CHECK(support::all_finite(six_features(samples)));
    CHECK(support::all_finite(six_features(std::vector<float>(500, 0.3F))));
    CHECK(six_features(std::vector<float>(63)).empty());
    CHECK(bispectrum_of(std::vector<float>(4)).segments() == 0);
}

TEST_CASE("bad sizes are refused") {
    const std::vector<float> samples(500);
    CHECK_THROWS_WITH(static_cast<void>(bispectrum_of(samples, {.length = 5'000})),
                      "a bispectrum's segments have 8 to 4096 samples, not 5000");
    CHECK_THROWS_WITH(
        static_cast<void>(hinich_tests(samples)),
        "Hinich's tests need at least 8 segments of at least 32 samples, not 3 of 128");
    CHECK(!bispectral{.phase_bins = 0}.describe(layout{}.numbered("", 64)).problem.empty());
}

TEST_CASE("the chi-squared laws and Student's agree with SciPy's") {
    CHECK(detail::student_tails(3, 1) == Approx(0.095465966));
    CHECK(detail::student_tails(0.5, 10) == Approx(0.622531842));
    CHECK(detail::student_tails(-2, 10) == Approx(0.059265535));
    CHECK(detail::chi_squared_tail(10, 2) == Approx(0.040427682));
    CHECK(detail::chi_squared_tail(2'000, 930) == Approx(0.012190643));
    CHECK(detail::chi_squared_tail(1'800, 930) == Approx(0.837334005));
    // The non-centrality, then each quartile and the density there.
    for (const auto& known : {std::array{0.0, 0.57536414, 0.375, 2.77258872, 0.125},
                              std::array{5.0, 3.31689176, 0.09404329, 9.63615861, 0.05296628},
                              std::array{400.0, 374.458721, 0.00821625, 428.451607, 0.00768069}}) {
        const auto [low, high] = detail::noncentral_quartiles(known[0]);
        CHECK(low.value == Approx(known[1]));
        CHECK(low.density == Approx(known[2]));
        CHECK(high.value == Approx(known[3]));
        CHECK(high.density == Approx(known[4]));
    }
}

TEST_CASE("on Gaussian noise, white or coloured, both tests reject at their nominal rates") {
    random_source random(1);
    for (const double pole : {0.0, 0.9}) {
        double last = 0;
        const auto [gaussian, linear] =
            trials_on(text("Gaussian, pole ", pole), 1'000, 64, 64,
                      [&] { return last = pole * last + random.normal(); });
        for (const double level : {0.01, 0.05, 0.5}) {
            check_size(gaussian, level);
            check_size(linear, level);
        }
    }
    const hinich_result silence = hinich_tests(std::vector<float>(2'000));
    CHECK(silence.gaussianity.p_value == 1);
    CHECK(silence.linearity.p_value == 1);
}

TEST_CASE("skewed noise through a filter is linear but not Gaussian; its products are not linear") {
    random_source random(2);
    double last = 0;
    const auto exponential = [&] { return -std::log(1 - random.uniform()); };
    const auto skewed = [&](const std::string& name, std::size_t trials, auto draw) {
        const auto [gaussian, linear] = trials_on(name, trials, 256, 64, draw);
        CHECK(std::ranges::max(gaussian) < 0.001);
        return linear;
    };
    for (const auto& chances :
         {skewed("exponential", 200, [&] { return last = 0.5 * last + exponential(); }),
          skewed("squared", 200,
                 [&] { return last = 0.5 * last + std::pow(random.normal(), 2); })}) {
        check_size(chances, 0.05);
        check_size(chances, 0.5);
    }
    // Whitening leaves this an all-pass filter's output, which is less like its shuffles.
    const auto maximum_phase = skewed("maximum phase", 200, [&] {
        const double before = std::exchange(last, exponential());
        return last - 2 * before;
    });
    CHECK(rejected(maximum_phase, 0.05) <= 32);  // a tenth, and three deviations
    const auto quadratic = skewed("quadratic", 100, [&] {
        const double before = std::exchange(last, random.normal());
        return last + 0.8 * before * before;
    });
    CHECK(rejected(quadratic, 0.05) >= 95);
}
