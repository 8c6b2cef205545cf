#pragma once

// Windows and scales whose type is chosen at run time, and what they share with such stages.

#include <cepstra/features/scales.hpp>
#include <cepstra/io/cpp_writer.hpp>
#include <cepstra/io/json_fields.hpp>
#include <cepstra/pipeline/traits.hpp>
#include <cepstra/signal/window.hpp>

#include <concepts>
#include <cstddef>
#include <memory>
#include <string>

namespace cepstra::io::detail {

/// How settings of any type are written.
class listing {
public:
    virtual ~listing() = default;

    [[nodiscard]] virtual std::string name() const = 0;
    [[nodiscard]] virtual std::string json_text() const = 0;
    [[nodiscard]] virtual std::string cpp_type() const = 0;
    [[nodiscard]] virtual std::string cpp_value(cpp_writer& writer,
                                                const std::string& name) const = 0;
};

template <std::derived_from<listing> Base, class Settings>
class listing_of : public Base {
public:
    explicit listing_of(const Settings& given) : settings_(kept_by(memory_, given)) {}

    [[nodiscard]] std::string name() const final {
        if constexpr (writes_itself<Settings>) {
            return settings_->name();
        } else {
            return tag_of<Settings>();
        }
    }
    [[nodiscard]] std::string json_text() const final { return to_json(settings_, 0, "", true); }
    [[nodiscard]] std::string cpp_type() const final { return cpp_writer::type_of(settings_); }
    [[nodiscard]] std::string cpp_value(cpp_writer& writer, const std::string& name) const final {
        return writer.initialiser(settings_, name, 1);
    }

protected:
    [[nodiscard]] const Settings& settings() const noexcept { return settings_; }

private:
    cepstra::detail::keeper memory_;
    Settings settings_;
};

/// Settings behind an interface. Copies share them.
template <std::derived_from<listing> Base>
class erased {
public:
    static constexpr bool writes_itself = true;

    explicit erased(std::shared_ptr<const Base> held) : held_(std::move(held)) {}

    const Base* operator->() const noexcept { return held_.get(); }

    [[nodiscard]] std::string json_text(int /*levels*/, const std::string& /*indent*/) const {
        return held_->json_text();
    }
    [[nodiscard]] std::string cpp_type() const { return held_->cpp_type(); }
    [[nodiscard]] std::string cpp_value(cpp_writer& writer, const std::string& name,
                                        int /*named*/) const {
        return held_->cpp_value(writer, name);
    }

private:
    std::shared_ptr<const Base> held_;
};

struct window_base : listing {
    [[nodiscard]] virtual double weight(std::size_t n, std::size_t length) const = 0;
    [[nodiscard]] virtual layout describe(const layout& in) const = 0;
};

template <window_function Window>
struct window_of final : listing_of<window_base, Window> {
    using listing_of<window_base, Window>::listing_of;

    [[nodiscard]] double weight(std::size_t n, std::size_t length) const override {
        return this->settings().weight(n, length);
    }
    [[nodiscard]] layout describe(const layout& in) const override {
        return cepstra::detail::describe(this->settings(), in);
    }
};

struct any_window : erased<window_base> {
    any_window() : any_window(std::in_place, window::rectangular{}) {}
    template <window_function Window>
    any_window(std::in_place_t /*tag*/, const Window& shape)
        : erased(std::make_shared<window_of<Window>>(shape)) {}

    [[nodiscard]] double weight(std::size_t n, std::size_t length) const {
        return (*this)->weight(n, length);
    }
    [[nodiscard]] layout describe(const layout& in) const { return (*this)->describe(in); }

    void read(json_reader& reader, const json& from, const std::string& field);
};

struct scale_base : listing {
    [[nodiscard]] virtual double from_hertz(hertz f) const = 0;
    [[nodiscard]] virtual hertz to_hertz(double unit) const = 0;
};

template <frequency_scale Scale>
struct scale_of final : listing_of<scale_base, Scale> {
    using listing_of<scale_base, Scale>::listing_of;

    [[nodiscard]] double from_hertz(hertz f) const override {
        return this->settings().from_hertz(f);
    }
    [[nodiscard]] hertz to_hertz(double unit) const override {
        return this->settings().to_hertz(unit);
    }
};

struct any_scale : erased<scale_base> {
    any_scale() : any_scale(std::in_place, scale::mel{}) {}
    template <frequency_scale Scale>
    any_scale(std::in_place_t /*tag*/, const Scale& axis)
        : erased(std::make_shared<scale_of<Scale>>(axis)) {}

    [[nodiscard]] double from_hertz(hertz f) const { return (*this)->from_hertz(f); }
    [[nodiscard]] hertz to_hertz(double unit) const { return (*this)->to_hertz(unit); }

    void read(json_reader& reader, const json& from, const std::string& field);
};

}  // namespace cepstra::io::detail
