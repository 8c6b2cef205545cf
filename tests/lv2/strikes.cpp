// The plug-in of examples/lv2, found through LV2_PATH and run by lilv.
// lint: needs /usr/include/lilv-0

#include "support/allocations.hpp"
#include "support/strokes.hpp"

#include <doctest/doctest.h>
#include <lilv/lilv.h>
#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>
#include <lv2/urid/urid.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace {

struct midi_event {
    std::int64_t time;
    int status;
    int key;
    int velocity;

    bool operator==(const midi_event&) const = default;
};

constexpr int note_on = 0x99;  // on channel 10
constexpr int note_off = 0x89;

class lv2_host {
public:
    explicit lv2_host(double rate) {
        lilv_world_load_all(world_.get());
        const node uri(lilv_new_uri(world_.get(), "urn:cepstra:strikes"), lilv_node_free);
        plugin_ = lilv_plugins_get_by_uri(lilv_world_get_all_plugins(world_.get()), uri.get());
        REQUIRE(plugin_ != nullptr);
        REQUIRE(lilv_plugin_verify(plugin_));
        const std::array<const LV2_Feature*, 2> features{&map_feature_, nullptr};
        const std::size_t heap_calls = support::heap_calls_in(
            [&] { instance_.reset(lilv_plugin_instantiate(plugin_, rate, features.data())); });
        if (loaded()) {
            CHECK(heap_calls > 20);  // so the plug-in's allocations are among those counted
            REQUIRE(lilv_plugin_has_latency(plugin_));
            lilv_instance_connect_port(instance_.get(), lilv_plugin_get_latency_port_index(plugin_),
                                       &latency);
            connect("notes", &notes_);
            connect("min_confidence", &min_confidence);
        }
    }

    [[nodiscard]] bool loaded() const { return instance_ != nullptr; }

    /// A whole number in the plug-in's description; -1 if it has none.
    int number_of(const char* property) {
        const node predicate(lilv_new_uri(world_.get(), property), lilv_node_free);
        const node value(
            lilv_world_get(world_.get(), lilv_plugin_get_uri(plugin_), predicate.get(), nullptr),
            lilv_node_free);
        return value && lilv_node_is_int(value.get()) ? lilv_node_as_int(value.get()) : -1;
    }

    /// From activation to deactivation. `room` is how many events a block may give.
    std::vector<midi_event> play(std::span<float> samples, std::size_t block,
                                 std::uint32_t room = 16) {
        std::vector<midi_event> events;
        std::size_t heap_calls = 0;
        const std::uint32_t audio_port = port_of("in");
        lilv_instance_activate(instance_.get());
        for (std::size_t done = 0; done < samples.size(); done += block) {
            const auto length = static_cast<std::uint32_t>(std::min(block, samples.size() - done));
            lilv_instance_connect_port(instance_.get(), audio_port, &samples[done]);
            notes_.head.atom = {8 + 24 * room, id_of(LV2_ATOM__Chunk)};
            heap_calls +=
                support::heap_calls_in([&] { lilv_instance_run(instance_.get(), length); });
            collect(events, static_cast<std::int64_t>(done), length);
        }
        lilv_instance_deactivate(instance_.get());
        CHECK(heap_calls == 0);
        CHECK(notes_.head.atom.type == id_of(LV2_ATOM__Sequence));
        return events;
    }

    float min_confidence = 0;
    float latency = 0;

private:
    using node = std::unique_ptr<LilvNode, void (*)(LilvNode*)>;

    LV2_URID id_of(const char* uri) {
        return ids_.try_emplace(uri, static_cast<LV2_URID>(ids_.size() + 1)).first->second;
    }

    std::uint32_t port_of(const char* symbol) {
        const node name(lilv_new_string(world_.get(), symbol), lilv_node_free);
        const LilvPort* const port = lilv_plugin_get_port_by_symbol(plugin_, name.get());
        REQUIRE(port != nullptr);
        return lilv_port_get_index(plugin_, port);
    }

    void connect(const char* symbol, void* data) {
        lilv_instance_connect_port(instance_.get(), port_of(symbol), data);
    }

    void collect(std::vector<midi_event>& events, std::int64_t start, std::uint32_t length) {
        LV2_ATOM_SEQUENCE_FOREACH(&notes_.head, event) {
            CHECK(event->body.type == id_of(LV2_MIDI__MidiEvent));
            CHECK((event->time.frames >= 0 && event->time.frames < length));
            REQUIRE(event->body.size == 3);
            const auto* bytes = static_cast<const std::uint8_t*>(LV2_ATOM_BODY_CONST(&event->body));
            events.push_back({start + event->time.frames, bytes[0], bytes[1], bytes[2]});
        }
    }

    std::map<std::string, LV2_URID> ids_;
    LV2_URID_Map map_{this, [](LV2_URID_Map_Handle self, const char* uri) {
                          return static_cast<lv2_host*>(self)->id_of(uri);
                      }};
    LV2_Feature map_feature_{LV2_URID__map, &map_};
    std::unique_ptr<LilvWorld, void (*)(LilvWorld*)> world_{lilv_world_new(), lilv_world_free};
    const LilvPlugin* plugin_ = nullptr;
    std::unique_ptr<LilvInstance, void (*)(LilvInstance*)> instance_{nullptr, lilv_instance_free};
    struct {
        LV2_Atom_Sequence head;
        std::array<std::uint64_t, 3 * 16> events;
    } notes_{};
};

}  // namespace

TEST_CASE("each strike is a note, on time and alike in any blocks, at 44.1 and 96 kHz") {
    std::vector<float> at_own_rate = support::strokes(48'000);
    const std::vector<midi_event> expected = lv2_host(48'000).play(at_own_rate, 256);
    REQUIRE(expected.size() == 6);
    CHECK(std::set{36, 38, 60, 61, 62, 63, 64}.contains(expected[0].key));  // the drums
    CHECK(std::set{39, 54, 70, 82, 85}.contains(expected[2].key));

    for (const double rate : {44'100.0, 96'000.0}) {
        CAPTURE(rate);
        lv2_host host(rate);
        REQUIRE(host.loaded());
        std::vector<float> sound = support::strokes(rate);
        const std::vector<midi_event> events = host.play(sound, 64);
        REQUIRE(events.size() == 6);
        CHECK((host.latency > 0.015 * rate && host.latency < 0.016 * rate));
        for (std::size_t i = 0; i < 3; ++i) {
            const midi_event& start = events[2 * i];
            CHECK(start.status == note_on);
            CHECK(start.key == expected[2 * i].key);
            const double heard = (static_cast<double>(start.time) - host.latency) / rate;
            CHECK(std::abs(heard - support::stroke_times.at(i)) < 0.001);
            CHECK(events[2 * i + 1] ==
                  midi_event{start.time + std::lround(0.05 * rate), note_off, start.key, 64});
        }
        CHECK(std::abs(events[0].velocity - 2 * events[4].velocity) <= 1);
        for (const std::size_t block : {1U, 1'000U, 1'000'000U}) {
            CHECK(host.play(sound, block) == events);
        }
    }
}

TEST_CASE("no note is left sounding by a full sequence, or by deactivation") {
    lv2_host host(44'100);
    std::vector<float> sound = support::strokes(44'100);
    std::vector<midi_event> events = host.play(sound, 8'000, 1);
    REQUIRE(events.size() >= 2);
    CHECK(events[0].status == note_on);
    CHECK(events[1] == midi_event{8'000, note_off, events[0].key, 64});

    lv2_host stopped(44'100);
    events = stopped.play(std::span(sound).first(4'000), 64);
    REQUIRE(events.size() == 1);
    CHECK(stopped.play(std::span(sound).first(64), 64) ==
          std::vector{midi_event{0, note_off, events[0].key, 64}});
}

TEST_CASE("strikes that are less sure than the control are left out") {
    lv2_host host(96'000);
    std::vector<float> sound = support::strokes(96'000);
    host.min_confidence = 1;
    CHECK(host.play(sound, 512).empty());
}

TEST_CASE("the plug-in states a version that hosts take for a stable one") {
    lv2_host host(48'000);
    CHECK(host.number_of(LV2_CORE__minorVersion) > 0);
    CHECK(host.number_of(LV2_CORE__minorVersion) % 2 == 0);
    CHECK(host.number_of(LV2_CORE__microVersion) % 2 == 0);
}

TEST_CASE("the plug-in declines a rate that it cannot run at") { CHECK(!lv2_host(4'000).loaded()); }
