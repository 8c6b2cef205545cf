#include "extractor.hpp"

#include "../../tables/tables.hpp"

#include <cepstra/io/any_chain.hpp>
#include <cepstra/pipeline/pipeline.hpp>
#include <cepstra/train/detail/object_pool.hpp>

#include <array>
#include <new>
#include <vector>

namespace cepstra::python {

class extractor::runner {
public:
    virtual ~runner() = default;

    [[nodiscard]] virtual const layout& output() const = 0;
    virtual extract analyse(std::span<const float> samples) = 0;
    virtual extract push(std::span<const float> block) = 0;
    virtual extract flush() = 0;
    virtual void reset() = 0;
};

namespace {

template <domain Out>
class runner_to final : public extractor::runner {
    using stages = io::any_chain<domain::signal, Out>;
    static constexpr bool decides = Out == domain::decision;

public:
    runner_to(hertz rate, const cepstra::detail::stage_list& list) : stages_(rate, stages{list}) {}

    [[nodiscard]] const layout& output() const override { return stages_.output(); }

    extract analyse(std::span<const float> samples) override {
        extract all{table<float>(width())};
        if constexpr (decides) {
            for (const decision& answer : stages_.analyse(samples)) {
                append(all.rows, answer);
            }
        } else {
            stages_.analyse(samples, all.rows);
        }
        all.non_finite = stages_.non_finite_samples();
        return all;
    }

    extract push(std::span<const float> block) override {
        return gathered(block.size(), [&](const auto& keep) { stages_.push(block, keep); });
    }

    extract flush() override {
        return gathered(0, [&](const auto& keep) { stages_.flush(keep); });
    }

    void reset() override { stages_.reset(); }

private:
    [[nodiscard]] std::size_t width() const noexcept { return decides ? 2 : output().width(); }

    static void append(table<float>& rows, const frame<float>& row) { rows.push_back(row); }
    static void append(table<float>& rows, const decision& answer) {
        rows.push_back(std::array{static_cast<float>(answer.label), answer.confidence},
                       answer.when);
    }

    /// A stream's callback must not throw, so a lack of memory is reported afterwards.
    extract gathered(std::size_t samples, const auto& work) {
        extract all{table<float>(width())};
        all.rows.reserve(output().hop == 0 ? 0 : samples / output().hop + 1);
        const std::uint64_t before = stages_.non_finite_samples();
        bool fits = true;
        work([&](const auto& item) {
            try {
                if (fits) {
                    append(all.rows, item);
                }
            } catch (const std::bad_alloc&) {
                fits = false;
            }
        });
        if (!fits) {
            throw std::bad_alloc();
        }
        all.non_finite = stages_.non_finite_samples() - before;
        return all;
    }

    pipeline<stages> stages_;
};

}  // namespace

std::string stage_defaults() { return tables::stages().defaults(); }

extractor::extractor(double rate, std::string_view stages) {
    cepstra::detail::stage_list list;
    io::detail::json_reader reader("pipeline", &tables::stages());
    reader.read(io::parse_json(stages, "pipeline"), cepstra::detail::value_of(list), "stages");
    streams_ = list.streams();
    decides_ = list.decides();
    const auto make = [list, rate, decides = decides_]() -> std::unique_ptr<runner> {
        if (decides) {
            return std::make_unique<runner_to<domain::decision>>(hertz{rate}, list);
        }
        return std::make_unique<runner_to<domain::features>>(hertz{rate}, list);
    };
    make_ = make;
    borrow_ = [make, idle = train::detail::object_pool<runner>()] { return idle.borrow(make); };
    output_ = borrow_()->output();
}

extract extractor::analyse(std::span<const float> samples) const {
    // A stage may keep memory in proportion to the signal, so a long one gets stages of its own.
    constexpr std::size_t long_signal = 1U << 24U;
    return (samples.size() > long_signal ? make_() : borrow_())->analyse(samples);
}

extract extractor::push(std::span<const float> block) {
    const auto alone = enter_stream();
    return stream_->push(block);
}

extract extractor::flush() {
    const auto alone = enter_stream();
    return stream_->flush();
}

void extractor::reset() {
    const auto alone = enter_stream();
    stream_->reset();
}

std::unique_lock<std::mutex> extractor::enter_stream() {
    if (!streams_) {
        fail("this pipeline needs the whole signal; call analyse, or clamp to a fixed reference");
    }
    std::unique_lock alone(in_stream_, std::try_to_lock);
    if (!alone) {
        fail("another thread is in this pipeline's stream; give each thread a copy of its own");
    }
    if (!stream_) {
        stream_ = make_();
    }
    return alone;
}

}  // namespace cepstra::python
