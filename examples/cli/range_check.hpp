#pragma once

#include <cepstra/io/any_model.hpp>

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace cepstra::cli {

/// Warns, once in a run, of a recording that lacks a range that a model needs: because its rate is
/// low, or because its spectrum ends in a cliff, as a coder or an earlier resampling leaves it.
class range_check {
public:
    /// `file_rate` is 0 if it is not known.
    range_check(const io::any_model& model, std::string name, hertz file_rate);

    /// At the model's rate.
    void push(std::span<const float> block);
    void finish() const;

private:
    void add_frame();
    void judge(hertz top) const;

    std::string name_;
    hertz rate_;
    hertz needed_;
    std::size_t position_ = 0;
    std::vector<float> frame_;
    std::vector<float> spectrum_;  ///< Summed over frames from here and there.
};

}  // namespace cepstra::cli
