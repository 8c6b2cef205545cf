#pragma once

#include <cepstra/core/audio.hpp>
#include <cepstra/io/decoder.hpp>
#include <cepstra/io/limits.hpp>
#include <cepstra/io/path.hpp>

#include <sndfile.h>
#include <soxr.h>

#include <algorithm>
#include <cmath>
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
        : decoder_(std::make_unique<detail::decoder>(file)),
          rate_(options.rate.value > 0 ? options.rate : file_rate()) {
        const auto count = static_cast<std::size_t>(decoder_->info().channels);
        if (options.channel != channel_choice::average && options.channel >= count) {
            fail(name(), ": has no channel ", options.channel, " among its ", count,
                 "; they are numbered from 0");
        }
        channels_ = channels({count, options.channel});
        mono_.resize((std::max<std::size_t>)(options.block, 1));
        // We convert 16 bits several times faster than libsndfile does.
        if ((decoder_->info().format & SF_FORMAT_SUBMASK) == SF_FORMAT_PCM_16) {
            shorts_.resize(mono_.size() * count);
        } else {
            floats_.resize(mono_.size() * count);
        }
        if (rate_ != file_rate()) {
            start_resampler(soxr_quality_spec(SOXR_HQ, 0), soxr_runtime_spec(1));
        }
    }

    [[nodiscard]] const std::string& name() const noexcept { return decoder_->name(); }
    [[nodiscard]] hertz rate() const noexcept { return rate_; }
    [[nodiscard]] hertz file_rate() const noexcept {
        return {static_cast<double>(decoder_->info().samplerate)};
    }

    /// How much of the file has been read.
    [[nodiscard]] seconds elapsed() const noexcept {
        return {static_cast<double>(decoder_->frames_read()) / file_rate().value};
    }

    /// Before the first `read`, trades the top 15 % of the band for a resampler that holds back
    /// about 2 ms of sound, and not 20. Times do not shift.
    void shorten_delay() {
        if (resampler_ && decoder_->frames_read() == 0) {
            soxr_quality_spec_t quality = soxr_quality_spec(SOXR_MQ, 0);
            quality.passband_end = 0.85;
            quality.stopband_begin = 1.15;
            soxr_runtime_spec_t runtime = soxr_runtime_spec(1);
            runtime.log2_min_dft_size = runtime.log2_large_dft_size = 8;
            start_resampler(quality, runtime);
        }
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
                fail(name(), ": cannot resample: ", why);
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
        if (decoder_->damaged()) {
            all.push_back(text(name(), ": is cut short or damaged; used the ", elapsed(),
                               " that could be read"));
        }
        if (decoder_->overran()) {
            all.push_back(text(name(), ": is longer than its header says; used all ", elapsed()));
        }
        if (decoder_->joined()) {
            all.push_back(text(name(), ": another WAV file follows the first, and was not read"));
        }
        if (non_finite_ > 0) {
            all.push_back(text(name(), ": read ", non_finite_, " NaN or infinite samples as zero"));
        }
        return all;
    }

private:
    struct closer {
        void operator()(soxr* resampler) const noexcept { soxr_delete(resampler); }
    };

    void start_resampler(const soxr_quality_spec_t& quality, const soxr_runtime_spec_t& runtime) {
        const double ratio = rate_.value / file_rate().value;
        if (ratio > limits::resampling_ratio || 1 / ratio > limits::resampling_ratio) {
            fail(name(), ": cannot resample from ", file_rate(), " to ", rate_,
                 ": the limit is a ratio of ", limits::resampling_ratio);
        }
        const std::scoped_lock only_one(detail::set_up_lock());
        soxr_error_t why = nullptr;
        resampler_.reset(
            soxr_create(file_rate().value, rate_.value, 1, &why, nullptr, &quality, &runtime));
        if (why != nullptr) {
            fail(name(), ": cannot resample from ", file_rate(), " to ", rate_, ": ", why);
        }
        resampled_.resize((std::max<std::size_t>)(mono_.size(), 4096));
    }

    template <input_sample Sample>
    std::span<const float> decode_through(std::span<Sample> raw) {
        const std::span<float> block(mono_.data(), decoder_->read(raw));
        non_finite_ += interleaved(raw, channels_).read(0, block);
        return block;
    }

    std::span<const float> decode() {
        const auto block = shorts_.empty() ? decode_through<float>(floats_)
                                           : decode_through<std::int16_t>(shorts_);
        if (decoder_->frames_read() == 0) {
            fail(name(),
                 decoder_->damaged() ? ": is cut short before any audio" : ": holds no audio");
        }
        const int encoding = decoder_->info().format & SF_FORMAT_SUBMASK;
        if (encoding == SF_FORMAT_FLOAT || encoding == SF_FORMAT_DOUBLE) {
            check_amplitude(block);
        }
        return block;
    }

    /// Past the limit, a power spectrum can overflow.
    void check_amplitude(std::span<const float> block) const {
        for (const float x : block) {
            if (std::abs(x) > limits::amplitude) {
                fail(name(), ": has a sample of ", x, ", over the limit of 2^32; full scale is 1");
            }
        }
    }

    std::unique_ptr<detail::decoder> decoder_;
    hertz rate_;
    channels channels_;
    std::unique_ptr<soxr, closer> resampler_;
    std::vector<float> floats_;
    std::vector<std::int16_t> shorts_;
    std::vector<float> mono_;
    std::vector<float> resampled_;
    std::span<const float> pending_;
    std::uint64_t non_finite_ = 0;
};

/// A whole file as one channel at `rate`.
inline std::vector<float> read_audio(const path& file, hertz rate) {
    return audio_reader(file, {.rate = rate}).read_all();
}

}  // namespace cepstra::io
