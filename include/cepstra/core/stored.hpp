#pragma once

#include <cepstra/core/fields.hpp>

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra {

namespace detail {

/// Memory that views point into. Copies share it.
class keeper {
public:
    /// Copies whatever a value points to, and points it at the copy.
    void own(auto& /*plain*/) noexcept {}

    void own(std::string_view& words) { words = keep(std::string(words)); }

    template <record Record>
    void own(Record& members) {
        Record::fields(members,
                       [this](std::string_view /*name*/, auto& member) { this->own(member); });
    }

    template <class Item, std::size_t Count>
    void own(std::array<Item, Count>& items) {
        for (Item& item : items) {
            own(item);
        }
    }

    template <class Item>
    void own(std::span<const Item>& items) {
        std::vector<Item> copy(items.begin(), items.end());
        for (Item& item : copy) {
            own(item);
        }
        items = keep(std::move(copy));
    }

    void share(const keeper& other) {
        memory_.insert(memory_.end(), other.memory_.begin(), other.memory_.end());
    }

private:
    template <class Data>
    const Data& keep(Data data) {
        const auto kept = std::make_shared<const Data>(std::move(data));
        memory_.push_back(kept);
        return *kept;
    }

    std::vector<std::shared_ptr<const void>> memory_;
};

}  // namespace detail

/// A model together with the memory that its spans point into. Its copies share that memory, and
/// so do the pipelines that are built from it.
template <record Model>
class stored {
public:
    using type = Model;

    stored() = default;

    /// Copies everything that `view` points to.
    explicit stored(const Model& view) : model_(view) { memory_.own(model_); }

    const Model& operator*() const noexcept { return model_; }
    const Model* operator->() const noexcept { return &model_; }

    /// The model, which then lasts as long as `holder`.
    friend const Model& kept_by(detail::keeper& holder, const stored& self) {
        holder.share(self.memory_);
        return self.model_;
    }

private:
    Model model_{};
    detail::keeper memory_;
};

namespace detail {

/// A copy of settings that lasts as long as `holder`.
template <class Settings>
Settings kept_by(keeper& holder, Settings settings) {
    holder.own(settings);
    return settings;
}

template <class Settings>
constexpr const Settings& view_of(const Settings& settings) noexcept {
    return settings;
}
template <class Model>
const Model& view_of(const stored<Model>& model) noexcept {
    return *model;
}

template <class Settings>
struct unstored_for {
    using type = Settings;
};
template <class Model>
struct unstored_for<stored<Model>> {
    using type = Model;
};
template <class Settings>
using unstored = typename unstored_for<Settings>::type;

}  // namespace detail
}  // namespace cepstra
