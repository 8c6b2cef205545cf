#pragma once

// Windows and scales whose type is chosen at run time, and what they share with such stages.

#include <cepstra/pipeline/detail/reflection.hpp>

#include <cstddef>
#include <memory>

namespace cepstra::detail {

inline constexpr value_type opaque_type{};

/// Settings of any type, with the memory that they point into. Copies share both.
class any_settings {
public:
    any_settings() = default;

    /// Copies the settings, and whatever they point to.
    template <class Settings>
    static any_settings copy_of(const Settings& given) {
        auto* const copy = new Settings(given);
        any_settings held(copy, destroy<Settings>);
        held.memory().own(*copy);
        return held;
    }

    /// For a reader to fill in.
    template <class Settings>
    static any_settings by_default() {
        return {new Settings{}, destroy<Settings>};
    }

    [[nodiscard]] void* get() const noexcept { return place_; }
    [[nodiscard]] keeper& memory() const noexcept { return *memory_; }

    template <class Settings>
    static void destroy(void* place) noexcept {
        delete static_cast<Settings*>(place);
    }

private:
    CEPSTRA_NOINLINE any_settings(void* place, void (*release)(void*)) : place_(place) {
        const std::shared_ptr<void> owner(place, release);
        memory_ = std::make_shared<keeper>();
        memory_->share(owner);
    }

    void* place_ = nullptr;
    std::shared_ptr<keeper> memory_;
};

template <class Settings>
constexpr const value_type* saved_type_of() noexcept {
    if constexpr (listed<Settings>) {
        return &type_of<Settings>;
    } else {
        return &opaque_type;
    }
}

/// The functions of a window or of a scale. A window's `from_hertz` and `to_hertz` are null, and so
/// are a scale's `weight` and `describe`.
struct policy_type {
    const value_type* settings = &opaque_type;
    double (*weight)(const void*, std::size_t, std::size_t) = nullptr;
    layout (*describe)(const void*, const layout&) = nullptr;
    double (*from_hertz)(const void*, hertz) = nullptr;
    hertz (*to_hertz)(const void*, double) = nullptr;
};

template <class Policy>
struct policy_functions {
    static const Policy& at(const void* place) { return *static_cast<const Policy*>(place); }

    static double weight(const void* place, std::size_t n, std::size_t length) {
        return at(place).weight(n, length);
    }
    static layout describe(const void* place, const layout& in) {
        return detail::describe(at(place), in);
    }
    static double from_hertz(const void* place, hertz f) { return at(place).from_hertz(f); }
    static hertz to_hertz(const void* place, double unit) { return at(place).to_hertz(unit); }
};

template <class Policy>
consteval policy_type policy_type_for() {
    using functions = policy_functions<Policy>;
    policy_type type{saved_type_of<Policy>()};
    if constexpr (window_function<Policy>) {
        type.weight = functions::weight;
        type.describe = functions::describe;
    } else {
        type.from_hertz = functions::from_hertz;
        type.to_hertz = functions::to_hertz;
    }
    return type;
}

template <class Policy>
inline constexpr policy_type policy_type_of = policy_type_for<Policy>();

inline constexpr policy_type no_policy{};

struct any_policy {
    any_settings settings{};
    const policy_type* type = &no_policy;

    template <class Policy>
    static any_policy copy_of(const Policy& given) {
        return {any_settings::copy_of(given), &policy_type_of<Policy>};
    }

    static void fields(const any_policy& self, auto visit) {
        const any_value held{self.settings.get(), self.type->settings};
        visit("", held);
    }
};

/// By default every weight is 1.
struct any_window : any_policy {
    static constexpr value_kind kind_of_value = value_kind::window;

    [[nodiscard]] double weight(std::size_t n, std::size_t length) const {
        return type == &no_policy ? 1 : type->weight(settings.get(), n, length);
    }
    [[nodiscard]] layout describe(const layout& in) const {
        return type == &no_policy ? in : type->describe(settings.get(), in);
    }
};

struct any_scale : any_policy {
    static constexpr value_kind kind_of_value = value_kind::scale;

    [[nodiscard]] double from_hertz(hertz f) const { return type->from_hertz(settings.get(), f); }
    [[nodiscard]] hertz to_hertz(double unit) const { return type->to_hertz(settings.get(), unit); }
};

}  // namespace cepstra::detail
