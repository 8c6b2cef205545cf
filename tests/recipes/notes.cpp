#include "support/notes.hpp"

#include "support/allocations.hpp"
#include "support/signals.hpp"
#include "support/streams.hpp"

#include <cepstra/recipes/notes_training.hpp>

#include <doctest/doctest.h>

#include <initializer_list>

using namespace cepstra;
using doctest::Approx;

namespace {

using samples = std::vector<float>;

samples joined(std::initializer_list<samples> parts) {
    samples all;
    for (const samples& part : parts) {
        all.insert(all.end(), part.begin(), part.end());
    }
    return all;
}

/// Over a bed of noise, as in any recording.
samples recorded_note() {
    samples all = support::note(220, true);
    std::ranges::transform(all, support::noise(all.size(), 1, 1e-3), all.begin(), std::plus{});
    return all;
}

samples without_silence(const samples& signal, const remove_silence& settings = {}) {
    section<float, domain::signal, remove_silence> gate(settings, {44'100_Hz});
    samples kept;
    const auto keep = [&kept](std::span<const float> block) {
        CHECK(block.size() <= 1024);
        kept.insert(kept.end(), block.begin(), block.end());
    };
    gate.push(std::span<const float>(signal), keep);
    gate.flush(keep);
    return kept;
}

/// The numbers of the rows that come out, and their levels, at a row a second.
std::vector<std::array<float, 2>> around(const samples& levels, double reach) {
    const layout in = layout{.rate = 1_Hz, .hop = 1}.named({"level", "number"});
    around_loudest::kernel<float> kernel({.reach = {reach}}, in);
    std::vector<std::array<float, 2>> kept;
    const auto keep = [&kept](const frame<float>& row) { kept.push_back({row[1], row[0]}); };
    for (std::size_t i = 0; i < levels.size(); ++i) {
        const std::array<float, 2> row{levels[i], static_cast<float>(i)};
        kernel.push(frame<float>(row, {}), keep);
    }
    kernel.flush(keep);
    return kept;
}

}  // namespace

TEST_CASE("silence removal keeps loud blocks and weak tones, and drops weak hiss and silence") {
    const samples loud = support::noise(4'410, 1, 0.5);
    const samples weak_tone = support::sine(4'410, 0.01, 0.005);
    const samples weak_hiss = support::noise(4'410, 2, 0.005);
    const samples faint_tone = support::sine(4'410, 0.01, 0.0005);
    const samples offset(4'410, 0.25F);
    CHECK(without_silence(joined({weak_hiss, loud, faint_tone, offset, weak_tone, weak_hiss})) ==
          joined({loud, weak_tone}));
    CHECK(without_silence(joined({weak_hiss, loud}), {.look_ahead = 0_s}) ==
          joined({weak_hiss, loud}));
    CHECK(without_silence(loud, {.block = 70_ms}) == loud);
    CHECK(without_silence(support::noise(4'410, 3, 1e-5)).empty());
    CHECK(without_silence({}).empty());
    CHECK_THROWS_AS(without_silence(loud, {.block = 0_s}), error);
    CHECK_THROWS_AS(without_silence(loud, {.loud = 60_dB}), error);
}

TEST_CASE("around_loudest gives the rows near the loudest, wherever it lies") {
    random_source random(1);
    for (int trial = 0; trial < 200; ++trial) {
        samples levels(1 + random.below(30));
        std::ranges::generate(levels, [&] { return -static_cast<float>(random.below(90)); });
        const auto reach = static_cast<std::ptrdiff_t>(random.below(6));
        const auto peak = std::ranges::max_element(levels);
        std::vector<std::array<float, 2>> expected;
        for (auto at = levels.begin(); at != levels.end(); ++at) {
            if (std::abs(at - peak) <= reach) {
                expected.push_back({static_cast<float>(at - levels.begin()), *at - *peak});
            }
        }
        CHECK(around(levels, static_cast<double>(reach)) == expected);
    }
    CHECK(around({-120, -100}, 2).empty());
}

TEST_CASE("band_shapes gives the level, and the arithmetic and geometric means of the shares") {
    layout in = layout{.rate = 1'024_Hz, .frame_length = 1'024}.numbered("bin", 513);
    in.fft_size = 1'024;
    band_shapes::kernel<float> kernel({.count = 1, .low = 1_Hz, .high = 400_Hz}, in);
    samples powers(513);
    std::ranges::generate(powers, [odd = true]() mutable { return (odd = !odd) ? 1.0F : 9.0F; });
    std::array<float, 3> out{};
    kernel(std::span<const float>(powers), std::span<float>(out));
    CHECK(out[0] == Approx(10 * std::log10(2 * 2'000.0 / 1'024 / 1'024)));
    CHECK(out[1] == Approx(std::log(5 / 2'000.0)).epsilon(1e-4));
    CHECK(out[2] == Approx(std::log(3 / 2'000.0)).epsilon(1e-4));
}

TEST_CASE("note_summary weighs frames by their loudness, its rise and its fall") {
    const note_summary settings{300_dB, 1, 1, 1, 1, 1};
    const layout in = layout{}.named({"level", "arithmetic0", "geometric0"});
    note_summary::kernel<float> kernel(settings, in);
    samples row;
    const auto keep = [&row](const frame<float>& all) { row.assign(all.begin(), all.end()); };
    const float half = 40 * std::log10(0.5F);
    for (const auto& one : {samples{half, 2, 0}, samples{0, 4, 0}, samples{half, 10, 0}}) {
        kernel.push(frame<float>(one, {}), keep);
    }
    kernel.flush(keep);
    const std::vector<std::string> names = settings.describe(in).columns;
    const auto value = [&](std::string_view name) {
        return row.at(static_cast<std::size_t>(std::ranges::find(names, name) - names.begin()));
    };
    CHECK(value("mean_arithmetic_c0") == Approx(5));
    CHECK(value("attack_arithmetic_c0") == Approx(3));
    CHECK(value("release_arithmetic_c0") == Approx(7));
    CHECK(value("deviation_arithmetic_c0") == Approx(std::log(3.001)));
    CHECK(value("change_arithmetic_c0") == Approx(std::log(4.001)));
    CHECK(value("spread") == Approx(std::log(std::sqrt(0.5) + 0.25)));
    CHECK(value("skew") == Approx(0));
    CHECK(value("falling_share") == Approx(0.5));
}

TEST_CASE_TEMPLATE("a note's features", Features, recipes::notes_features,
                   recipes::notes_paper_features) {
    pipeline features(44'100_Hz, Features{});
    const samples note = recorded_note();

    SUBCASE("do not depend on how the stream is cut, and agree with analyse") {
        const table<float> streamed = support::stream(features, note, 1);
        REQUIRE(streamed.rows() == 1);
        CHECK(streamed.columns() == features.columns().size());
        CHECK(std::ranges::equal(support::stream_unevenly(features, note, 1)[0], streamed[0]));
        CHECK(support::largest_difference(features.analyse(note)[0], streamed[0]) < 2e-3);
    }
    SUBCASE("need no allocation") {
        int rows = 0;
        const auto count = [&rows](const frame<float>& /*row*/) { ++rows; };
        CHECK(support::heap_calls_in([&] {
                  for (int repeat = 0; repeat < 12; ++repeat) {
                      features.push(note, count);
                  }
                  features.flush(count);
              }) == 0);
        CHECK(rows == 1);
    }
    SUBCASE("are finite for an impulse, a few samples and a huge level") {
        samples impulse(3'000);
        impulse[1'500] = 1;
        for (const samples& odd : {impulse, support::noise(4), support::noise(3'000, 1, 0x1p31)}) {
            const table<float> found = features.analyse(odd);
            CHECK(found.rows() == 1);
            CHECK(support::all_finite(found.values()));
        }
        CHECK(support::all_finite(features.analyse(samples(3'000, 0.5F)).values()));
    }
    SUBCASE("are absent for silence") {
        CHECK(features.analyse(samples{}).empty());
        CHECK(features.analyse(samples(9'000)).empty());
    }
}

TEST_CASE("the features of `notes` ignore level, silence and what lies above 14 kHz") {
    pipeline features(44'100_Hz, recipes::notes_features{});
    const samples note = recorded_note();
    const table<float> usual = features.analyse(note);
    const auto change_from = [&](const samples& other) {
        return support::largest_difference(features.analyse(other)[0], usual[0]);
    };
    samples quiet = note;
    samples whistling = note;
    const samples whistle = support::sine(note.size(), 17'000.0 / 44'100, 0.01);
    for (std::size_t n = 0; n < note.size(); ++n) {
        quiet[n] /= 64;
        whistling[n] += whistle[n] * static_cast<float>(window::hann::weight(n, note.size()));
    }
    CHECK(change_from(quiet) < 2e-3);
    CHECK(change_from(whistling) < 1e-2);
    CHECK(change_from(joined({samples(512 * 700), note, samples(300'000)})) < 2e-3);
    CHECK(change_from(support::note(220, false)) > 1);
}

TEST_CASE("a label's kinds of fewer than eight notes are joined") {
    std::vector<recipes::labelled_note> all(10);
    for (recipes::labelled_note& note : all) {
        note.rows.push_back(samples{0});
    }
    all[0].kind = 1;
    all[1].kind = 2;
    const std::vector<int> kinds = recipes::detail::kinds_of(all);
    CHECK(kinds[0] == kinds[1]);
    CHECK(kinds[0] != kinds[2]);
}

TEST_CASE("summaries refuses a branch that does not pool, wherever it stands") {
    const chain pooled{frames<>{64, 64}, pool::mean{}};
    const frames<> unpooled{64, 64};
    const layout in{.rate = 8'000_Hz};
    CHECK(summaries{pooled, pooled}.describe(in).width() == 128);
    CHECK(summaries{unpooled, pooled}.describe(in).problem.starts_with("each branch"));
    CHECK(summaries{pooled, unpooled}.describe(in).problem.starts_with("each branch"));
}
