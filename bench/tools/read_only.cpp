// Reads an audio file through libsndfile and does nothing with it: the floor for `features`.

#include <sndfile.h>

#include <vector>

int main(int argc, char** argv) {
    SF_INFO info{};
    SNDFILE* const file = argc == 2 ? sf_open(argv[1], SFM_READ, &info) : nullptr;
    if (file == nullptr) {
        return 1;
    }
    std::vector<float> block(65'536);
    while (sf_read_float(file, block.data(), std::ssize(block)) > 0) {
    }
    return sf_close(file);
}
