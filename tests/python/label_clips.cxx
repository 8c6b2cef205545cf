// Reads clips, each a count and so many samples. Prints a line of labels for each of the PIPELINES
// that test_sklearn.py exports.

#include "models.hpp"

#include <iostream>
#include <vector>

template <class Pipeline>
void label(const std::vector<std::vector<float>>& clips) {
    Pipeline model{cepstra::hertz{8000}};
    for (const std::vector<float>& clip : clips) {
        for (const cepstra::decision& answer : model.analyse(clip)) {
            std::cout << model.label_of(answer) << ' ';
        }
    }
    std::cout << '\n';
}

int main() {
    std::vector<std::vector<float>> clips;
    for (std::size_t count = 0; std::cin >> count;) {
        for (float& x : clips.emplace_back(count)) {
            std::cin >> x;
        }
    }
    [&]<class... Pipelines>() { (label<Pipelines>(clips), ...); }.operator()<PIPELINES>();
    return 0;
}
