#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/io/path.hpp>

#include <sndfile.h>
#include <soxr.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

namespace cepstra::io {

struct audio_options {
    hertz rate{};  ///< Resample to this; 0 keeps the file's own.
    std::size_t channel = channel_choice::average;
    std::size_t block = 16'384;  ///< Samples to read at a time. A live pipe wants few.
};

/// Streams any file that libsndfile reads, as one channel. "-" is standard input.
class audio_reader {
public:
    explicit audio_reader(const path& file, const audio_options& options = {})
        : name_(file == "-" ? "standard input" : name_of(file)), file_(open(file)),
          rate_(options.rate.value > 0 ? options.rate : file_rate()) {
        const auto count = static_cast<std::size_t>(info_.channels);
        if (count > limits::channels) {
            fail(name_, ": has ", count, " channels, over the limit of ", limits::channels);
        }
        if (options.channel != channel_choice::average && options.channel >= count) {
            fail(name_, ": has no channel ", options.channel, " among its ", count,
                 "; they are numbered from 0");
        }
        channels_ = channels({count, options.channel});
        mono_.resize((std::max<std::size_t>)(options.block, 1));
        raw_.resize(mono_.size() * count);
        if (rate_ != file_rate()) {
            start_resampler();
        }
    }

    [[nodiscard]] const std::string& name() const noexcept { return name_; }
    [[nodiscard]] hertz rate() const noexcept { return rate_; }
    [[nodiscard]] hertz file_rate() const noexcept {
        return {static_cast<double>(info_.samplerate)};
    }

    /// How much of the file has been read.
    [[nodiscard]] seconds elapsed() const noexcept {
        return {static_cast<double>(received_) / file_rate().value};
    }

    /// The next samples, which last until the next call; empty at the end.
    std::span<const float> read() {
        if (!resampler_) {
            return decode();
        }
        std::size_t made = 0;
        while (made == 0) {
            pending_ = pending_.empty() ? decode() : pending_;
            const bool last = pending_.empty();
            std::size_t used = 0;
            if (const char* why = soxr_process(resampler_.get(), last ? nullptr : pending_.data(),
                                               pending_.size(), &used, resampled_.data(),
                                               resampled_.size(), &made)) {
                fail(name_, ": cannot resample: ", why);
            }
            pending_ = pending_.subspan(used);
            if (last) {
                break;
            }
        }
        return {resampled_.data(), made};
    }

    std::vector<float> read_all() {
        std::vector<float> all;
        for (auto block = read(); !block.empty(); block = read()) {
            all.insert(all.end(), block.begin(), block.end());
        }
        return all;
    }

    /// What was wrong with a file that could still be read. Complete at its end.
    [[nodiscard]] std::vector<std::string> warnings() const {
        std::vector<std::string> all;
        if (cut_short_) {
            all.push_back(text(name_, ": is cut short or damaged; used the first ", elapsed()));
        }
        if (non_finite_ > 0) {
            all.push_back(text(name_, ": read ", non_finite_, " NaN or infinite samples as zero"));
        }
        return all;
    }

private:
    struct closer {
        void operator()(SNDFILE* file) const noexcept { sf_close(file); }
        void operator()(soxr* resampler) const noexcept { soxr_delete(resampler); }
    };

    /// libsndfile keeps the reason for a failed open in a global, and soxr sets up shared tables.
    static std::mutex& set_up_lock() {
        static std::mutex lock;
        return lock;
    }

    SNDFILE* open(const path& file) {
        if (file != "-") {
            require_file(file);
        }
        const std::scoped_lock only_one(set_up_lock());
        SNDFILE* const opened = sf_open(file.string().c_str(), SFM_READ, &info_);
        if (opened == nullptr) {
            fail(name_, ": cannot be read as audio: ", sf_strerror(nullptr));
        }
        return opened;
    }

    void start_resampler() {
        const std::scoped_lock only_one(set_up_lock());
        soxr_error_t why = nullptr;
        const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
        resampler_.reset(
            soxr_create(file_rate().value, rate_.value, 1, &why, nullptr, &quality, nullptr));
        if (why != nullptr) {
            fail(name_, ": cannot resample from ", file_rate(), " to ", rate_, ": ", why);
        }
        resampled_.resize((std::max<std::size_t>)(mono_.size(), 4096));
    }

    std::span<const float> decode() {
        const auto count = static_cast<std::size_t>(
            sf_readf_float(file_.get(), raw_.data(), static_cast<sf_count_t>(mono_.size())));
        const std::span<float> block(mono_.data(), count);
        const std::span<const float> frames(raw_.data(), count * channels_.count());
        non_finite_ += interleaved(frames, channels_).read(0, block);
        received_ += count;
        if (count == 0 && received_ == 0) {
            fail(name_, ": holds no audio");
        }
        cut_short_ = cut_short_ || sf_error(file_.get()) != SF_ERR_NO_ERROR;
        return block;
    }

    std::string name_;
    SF_INFO info_{};
    std::unique_ptr<SNDFILE, closer> file_;
    hertz rate_;
    channels channels_;
    std::unique_ptr<soxr, closer> resampler_;
    std::vector<float> raw_;
    std::vector<float> mono_;
    std::vector<float> resampled_;
    std::span<const float> pending_;
    std::uint64_t received_ = 0;
    std::uint64_t non_finite_ = 0;
    bool cut_short_ = false;
};

/// A whole file as one channel at `rate`.
inline std::vector<float> read_audio(const path& file, hertz rate) {
    return audio_reader(file, {.rate = rate}).read_all();
}

}  // namespace cepstra::io
