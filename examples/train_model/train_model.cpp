// From a folder of recordings to a saved model, a score and a constexpr header.
// Usage: train_model FOLDER SPARE_FOLDER, each with a subfolder for each label.

#include <cepstra/io/corpus.hpp>
#include <cepstra/io/model_file.hpp>
#include <cepstra/io/model_header.hpp>
#include <cepstra/stages.hpp>
#include <cepstra/train/cross_validate.hpp>

#include <cstdio>

using namespace cepstra;

int main(int argc, char** argv) try {
    if (argc != 3) {
        fail("give a folder to learn from, and one to score on");
    }
    const chain timbre{
        frames_of{32_ms, 16_ms}, window::hann{}, transform::power{}, bands<scale::bark, 20>{},
        compress::log{},         dct<8>{},       deltas<1>{},        pool::mean_and_deviation{}};
    const auto model = train::fit(timbre, io::corpus{argv[1]}, learn::standardise{}, learn::svm{});
    std::printf("accuracy %.3f\n", train::evaluate(model, io::corpus{argv[2]}).accuracy());
    io::save_model("kit.json", model);
    io::write_file("kit.hpp", io::model_header(model, {.name = "kit"}));

    const train::recipe recipe{timbre, learn::standardise{}, learn::svm{}};
    const train::evaluation scores =
        train::cross_validate(recipe, io::corpus{argv[1]}, {.count = 2});
    std::printf("cross-validated %.3f\n", scores.accuracy());
    return 0;
} catch (const error& problem) {
    std::fprintf(stderr, "%s\n", problem.what());
    return 1;
}
