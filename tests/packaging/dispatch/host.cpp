// lint: alone

#include <cstdio>
#include <exception>

extern "C" double scaled(double x, int factor);
extern "C" void refuse();

int main() {
    try {
        refuse();
    } catch (const std::exception& problem) {
        std::printf("%g from %s", scaled(1.5, 3), problem.what());
    }
}
