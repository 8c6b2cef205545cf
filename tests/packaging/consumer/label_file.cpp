// Prints the built-in model's label for the first second of a file.

#include <cepstra/io/audio_reader.hpp>
#include <cepstra/models/segments.hpp>

#include <cstdio>
#include <string>

int main(int argc, char** argv) {
    cepstra::models::segments::pipeline detector{cepstra::hertz{48'000}};
    const auto samples = cepstra::io::read_audio(argv[argc - 1], detector.rate());
    std::puts(std::string(detector.label_of(detector.analyse(samples).at(30))).c_str());
    return 0;
}
