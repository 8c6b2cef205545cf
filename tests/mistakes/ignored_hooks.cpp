// Hooks with the wrong signature. Each compiles, with a warning.

#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/signal/frames.hpp>

#include <span>

using namespace cepstra;

struct describe_is_not_const {
    layout describe(const layout& in) { return in.named({"first"}); }
    void operator()(std::span<const float> in, std::span<float> out) const { out[0] = in[0]; }
};

struct flush_has_no_callback {
    void push(const frame<float>& row, auto&& emit) { emit(row); }
    void flush() {}
};

struct kernel_is_no_template {
    struct kernel {
        kernel(const kernel_is_no_template& /*settings*/, const layout& /*in*/) {}
    };
    void operator()(std::span<const float> in, std::span<float> out) const { out[0] = in[0]; }
};

#if defined(MISTAKE)
static_assert(pipeline<frames<8, 8>, describe_is_not_const, flush_has_no_callback,
                       kernel_is_no_template>::streams);
#endif
