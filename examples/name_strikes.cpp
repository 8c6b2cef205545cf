// Names each hit in a stream with the built-in model, then learns a new instrument as it runs.

#include <cepstra/models/strikes.hpp>

#include <array>
#include <cmath>
#include <iostream>
#include <string_view>
#include <vector>

namespace {

/// Half a second that holds one decaying tone.
std::vector<float> hit(double pitch) {
    std::vector<float> samples(24'000);
    for (std::size_t n = 0; n < 20'000; ++n) {
        const double t = static_cast<double>(n) / 48'000;
        samples[n + 4'000] = static_cast<float>(std::exp(-30 * t) * std::sin(6.2832 * pitch * t));
    }
    return samples;
}

}  // namespace

int main() {
    using namespace cepstra;
    const std::vector<float> block = hit(180);

    models::strikes::pipeline kit{48'000_Hz};
    kit.push(block, [&](const decision& strike) {
        std::cout << kit.label_of(strike) << " at " << strike.when.time.value << " s\n";
    });

    // The same features, with labels of our own and room for 100 templates.
    const std::array<std::string_view, 2> names{"low bell", "high bell"};
    recipes::strikes own = models::strikes::model;
    own.classifier = {.capacity = 100, .labels = names};
    pipeline<recipes::strikes> bells{own.rate, own};
    auto& templates = bells.kernel<classify::nearest_template>();

    decision last;
    const auto keep = [&last](const decision& strike) { last = strike; };
    templates.teach(0);
    bells.push(hit(900), keep);
    templates.teach(1);
    bells.push(hit(2'400), keep);
    templates.teach(decision::none);
    bells.push(hit(920), keep);

    std::cout << bells.label_of(last) << "\n";
    return bells.label_of(last) == "low bell" ? 0 : 1;
}
