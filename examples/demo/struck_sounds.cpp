// Synthesises rhythms on toms, blocks, bells and hand drums, for scripts/make_models.sh. The
// recordings that may train a built-in model hold almost no percussion that rings.

#include "write_wav.hpp"

#include <cepstra/core/random.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <span>
#include <string>
#include <vector>

namespace {

constexpr std::size_t second = demo::rate;

/// A body with a few inharmonic modes, and the noise of the stick on it.
class resonator {
public:
    /// A hand drum's lowest mode stands out, and rings longest.
    resonator(std::uint64_t seed, bool by_hand) : random_(seed) {
        const double pitch =
            by_hand ? 110 * std::exp2(between(0, 2)) : 70 * std::exp2(between(0, 4));
        const double brightness = between(-2, 0) - (by_hand ? 0.75 : 0);
        const double damping = between(0, 1) + (by_hand ? 0.5 : 0);
        if (by_hand) {
            decay_ = between(0.1, 0.4);
            noisiness_ *= 0.3;
            rattle_ = 0.002;
        }
        const double bend = pitch < 250 ? between(0, 0.15) : 0;  // a drum's head starts sharp
        double ratio = 1;
        for (std::size_t modes = 4 + random_.below(11); modes > 0; --modes) {
            const double amplitude = between(0.2, 1) * std::pow(ratio, brightness);
            const double decay = decay_ * std::pow(ratio, -damping) * between(0.6, 1.4);
            add_mode(pitch * ratio, amplitude, decay, bend);
            ratio += between(0.15, 1.1);
        }
        const double peak = std::ranges::max(ring_);
        std::ranges::for_each(ring_, [peak](double& x) { x /= peak; });
    }

    std::vector<float> rhythm() {
        std::vector<float> out(4 * second);
        for (std::size_t n = 0; n < out.size(); n += second / 8 + random_.below(second * 4 / 7)) {
            strike(std::span(out).subspan(n), between(0.08, 0.2));
        }
        return out;
    }

    /// From a roll to a slow pattern, on this drum and another. A stroke is open or muffled, and
    /// the hand that makes it damps the one before.
    std::vector<float> pattern_with(resonator other) {
        std::vector<float> out(4 * second);
        const double interval = 0.06 * std::exp2(between(0, 2.5));
        for (std::size_t n = 0; n < out.size();) {
            const auto length = static_cast<std::size_t>(interval * second * between(0.9, 1.1));
            const bool muffled = random_.uniform() < 0.3;
            (random_.below(3) == 0 ? other : *this)
                .strike(std::span(out).subspan(n), 0.2 * std::exp2(between(-2, 0)),
                        muffled ? second / 50 : length);
            n += length;
        }
        return out;
    }

private:
    double between(double low, double high) { return low + (high - low) * random_.uniform(); }

    void add_mode(double frequency, double amplitude, double decay, double bend) {
        for (std::size_t n = 0; n < ring_.size() && frequency < 16'000; ++n) {
            const double t = static_cast<double>(n) / second;
            const double cycles = frequency * (t + 0.08 * bend * (1 - std::exp(-t / 0.08)));
            ring_[n] += amplitude * std::exp(-t / decay) * std::sin(2 * std::numbers::pi * cycles);
        }
    }

    /// After `open` samples it dies within a few hundredths of a second.
    void strike(std::span<float> out, double force, std::size_t open = 2 * second) {
        double noise = 0;
        for (std::size_t n = 0; n < out.size() && n < ring_.size(); ++n) {
            const double t = static_cast<double>(n) / second;
            noise = dullness_ * noise + std::sqrt(1 - dullness_ * dullness_) * random_.normal();
            const double stick = std::exp(-t / contact_) + rattle_ * std::exp(-t / decay_);
            force *= n < open ? 1 : 1 - 1 / (0.02 * second);
            out[n] += static_cast<float>(force * (ring_[n] + noisiness_ * stick * noise));
        }
    }

    cepstra::random_source random_;
    double decay_ = 0.04 * std::exp2(between(0, 3));     ///< Of the lowest mode, in seconds.
    double contact_ = 0.003 * std::exp2(between(0, 3));  ///< Of the stick's noise.
    double noisiness_ = between(0.03, 0.4);
    double rattle_ = 0.02;  ///< The share of that noise that lasts as long as the ring.
    double dullness_ = between(0.3, 0.95);
    std::vector<double> ring_ = std::vector<double>(3 * second / 2);
};

}  // namespace

int main(int argc, char** argv) {
    for (std::uint64_t seed = 10; seed < 66; ++seed) {
        const bool by_hand = seed >= 42;
        resonator body(seed, by_hand);
        const std::vector<float> sound =
            by_hand ? body.pattern_with({seed + 100, true}) : body.rhythm();
        const std::string name = "/" + std::to_string(seed) + ".wav";
        if (argc != 2 || !demo::write_wav((argv[1] + name).c_str(), sound)) {
            std::fputs("usage: struck_sounds FOLDER, which exists and can be written\n", stderr);
            return 1;
        }
    }
    return 0;
}
