#pragma once

#include <Python.h>

#include <chrono>
#include <thread>

namespace cepstra::python {

/// Lets go of the GIL for its lifetime.
///
/// Before 3.14, Python ends a daemon thread that asks for the GIL during shutdown by unwinding its
/// stack, which aborts the process at the first destructor. Here the thread sleeps, as in 3.14.
class gil_released {
public:
    gil_released() = default;
    gil_released(const gil_released&) = delete;
    gil_released& operator=(const gil_released&) = delete;

    ~gil_released() {
        try {
            PyEval_RestoreThread(state_);
        } catch (...) {
            for (;;) {
                std::this_thread::sleep_for(std::chrono::hours(1));
            }
        }
    }

private:
    PyThreadState* state_ = PyEval_SaveThread();
};

}  // namespace cepstra::python
