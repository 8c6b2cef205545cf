// An LV2 plug-in that plays a MIDI note for each strike that the built-in model hears.
// lint: alone
// lint: needs /usr/include/lv2

#include <cepstra/io/general_midi.hpp>
#include <cepstra/models/strikes.hpp>

#include <lv2/atom/atom.h>
#include <lv2/atom/util.h>
#include <lv2/core/lv2.h>
#include <lv2/core/lv2_util.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace {

/// Plays one note at a time into a host's sequence. Times are in samples since `restart`.
class midi_player {
public:
    midi_player(const LV2_URID_Map& urids, std::size_t note_length)
        : sequence_type_(urids.map(urids.handle, LV2_ATOM__Sequence)),
          midi_type_(urids.map(urids.handle, LV2_MIDI__MidiEvent)), note_length_(note_length) {}

    /// A note that still sounds ends with the next block.
    void restart() noexcept {
        waiting_ = {};
        sounding_.time = 0;
    }

    /// The host gives the room for the sequence's body as its size.
    void begin_block(LV2_Atom_Sequence& out, std::uint64_t now) noexcept {
        out_ = &out;
        capacity_ = out.atom.size;
        block_start_ = now;
        out.atom.type = sequence_type_;
        out.body = {};
        lv2_atom_sequence_clear(&out);
    }

    void schedule(std::uint64_t time, std::uint8_t key, std::uint8_t velocity) noexcept {
        waiting_ = {time, key, velocity};
    }

    /// If the sequence is full, a note's start is dropped, and its end waits for the next block.
    void play_until(std::uint64_t end) noexcept {
        if (waiting_.velocity > 0 && waiting_.time < end) {
            sounding_.time = std::min(sounding_.time, waiting_.time);
            release_before(end);
            if (sounding_.velocity == 0 && send(LV2_MIDI_MSG_NOTE_ON, waiting_)) {
                sounding_ = {waiting_.time + note_length_, waiting_.key, 64};
            }
            waiting_ = {};
        }
        release_before(end);
    }

private:
    struct note {
        std::uint64_t time = 0;
        std::uint8_t key = 0;
        std::uint8_t velocity = 0;  ///< 0 for no note.
    };

    void release_before(std::uint64_t end) noexcept {
        if (sounding_.velocity > 0 && sounding_.time < end &&
            send(LV2_MIDI_MSG_NOTE_OFF, sounding_)) {
            sounding_ = {};
        }
    }

    bool send(LV2_Midi_Message_Type kind, const note& what) noexcept {
        constexpr int percussion_channel = 9;
        struct message {
            LV2_Atom_Event head;
            std::array<std::uint8_t, 3> bytes;
        };
        const auto frame =
            static_cast<std::int64_t>(std::max(what.time, block_start_) - block_start_);
        const message event{
            {{frame}, {3, midi_type_}},
            {static_cast<std::uint8_t>(kind | percussion_channel), what.key, what.velocity}};
        return out_->atom.size + sizeof(message) <= capacity_ &&
               lv2_atom_sequence_append_event(out_, capacity_, &event.head) != nullptr;
    }

    LV2_URID sequence_type_;
    LV2_URID midi_type_;
    std::size_t note_length_;
    LV2_Atom_Sequence* out_ = nullptr;
    std::uint32_t capacity_ = 0;
    std::uint64_t block_start_ = 0;
    note waiting_;
    note sounding_;  ///< Its time is that of its end.
};

class strikes_plugin {
public:
    strikes_plugin(cepstra::hertz rate, const LV2_URID_Map& urids)
        : kit_(rate), player_(urids, cepstra::to_samples({0.05}, rate)),
          levels_(kit_.latency() + piece) {}

    /// The numbers are those of strikes.ttl.
    void connect(std::uint32_t port, void* data) noexcept {
        switch (port) {
        case 0: audio_ = static_cast<const float*>(data); break;
        case 1: notes_ = static_cast<LV2_Atom_Sequence*>(data); break;
        case 2: least_confidence_ = static_cast<const float*>(data); break;
        case 3: latency_ = static_cast<float*>(data); break;
        default: break;
        }
    }

    void activate() noexcept {
        kit_.reset();
        player_.restart();
        now_ = 0;
    }

    void run(std::size_t length) noexcept {
        *latency_ = static_cast<float>(kit_.latency());
        player_.begin_block(*notes_, now_);
        for (std::size_t done = 0; done < length; done += piece) {
            const std::span block(audio_ + done, std::min(piece, length - done));
            for (const float x : block) {
                levels_[now_++ % levels_.size()] = std::abs(x);
            }
            kit_.push(block, [this](const cepstra::decision& strike) { play(strike); });
            player_.play_until(now_);
        }
    }

private:
    static constexpr std::size_t piece = 256;

    /// Every note comes `latency()` after its attack, whatever the blocks, so a host can undo it.
    void play(const cepstra::decision& strike) noexcept {
        if (strike.label == cepstra::decision::none || strike.confidence < *least_confidence_) {
            return;
        }
        const std::uint64_t attack = strike.when.position;
        float peak = 0;
        for (std::uint64_t n = attack; n < attack + kit_.latency() / 2; ++n) {
            peak = std::max(peak, levels_[n % levels_.size()]);
        }
        // General MIDI's amplitude is the square of the velocity.
        const float velocity = std::clamp(127 * std::sqrt(peak), 1.0F, 127.0F);
        const std::uint64_t due = attack + kit_.latency();
        player_.play_until(std::min(due, now_));
        player_.schedule(
            due,
            cepstra::io::general_midi_key(kit_.label_of(strike)).value_or(cepstra::io::side_stick),
            static_cast<std::uint8_t>(std::lround(velocity)));
    }

    cepstra::models::strikes::pipeline kit_;
    midi_player player_;
    std::vector<float> levels_;  ///< A ring of the latest samples' magnitudes.
    std::uint64_t now_ = 0;
    const float* audio_ = nullptr;
    LV2_Atom_Sequence* notes_ = nullptr;
    const float* least_confidence_ = nullptr;
    float* latency_ = nullptr;
};

LV2_Handle instantiate(const LV2_Descriptor* /*plugin*/, double rate, const char* /*bundle*/,
                       const LV2_Feature* const* features) {
    try {
        const auto* urids = static_cast<LV2_URID_Map*>(lv2_features_data(features, LV2_URID__map));
        if (urids == nullptr) {
            cepstra::fail("the host does not offer ", LV2_URID__map);
        }
        return new strikes_plugin({rate}, *urids);
    } catch (const std::exception& problem) {
        std::fprintf(stderr, "cepstra strikes: %s\n", problem.what());
        return nullptr;
    }
}

strikes_plugin* plugin_at(LV2_Handle handle) { return static_cast<strikes_plugin*>(handle); }

constexpr LV2_Descriptor descriptor{
    .URI = "urn:cepstra:strikes",
    .instantiate = instantiate,
    .connect_port = [](LV2_Handle self, std::uint32_t port,
                       void* data) { plugin_at(self)->connect(port, data); },
    .activate = [](LV2_Handle self) { plugin_at(self)->activate(); },
    .run = [](LV2_Handle self, std::uint32_t length) { plugin_at(self)->run(length); },
    .deactivate = nullptr,
    .cleanup = [](LV2_Handle self) { delete plugin_at(self); },
    .extension_data = nullptr};

}  // namespace

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(std::uint32_t index) {
    return index == 0 ? &descriptor : nullptr;
}
