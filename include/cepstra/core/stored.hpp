#pragma once

#include <cepstra/core/fields.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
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
    void own(std::optional<Item>& item) {
        if (item) {
            own(*item);
        }
    }

    template <class Item, std::size_t Count>
    void own(std::span<Item, Count>& items) {
        auto& copy = keep(copy_of<std::remove_const_t<Item>>(items));
        for (auto& item : copy) {
            own(item);
        }
        items = std::span<Item, Count>(copy.data(), copy.size());
    }

    void share(std::shared_ptr<const void> memory) { memory_.push_back(std::move(memory)); }

private:
    template <class Item>
    auto copy_of(std::span<const Item> items) {
        if constexpr (std::is_same_v<Item, bool>) {  // a vector would pack them into bits
            const std::shared_ptr<bool[]> flags(new bool[items.size()]);  // NOLINT(*-c-arrays)
            memory_.emplace_back(flags, flags.get());
            std::copy(items.begin(), items.end(), flags.get());
            return std::span(flags.get(), items.size());
        } else {
            return std::vector<Item>(items.begin(), items.end());
        }
    }

    template <class Data>
    Data& keep(Data data) {
        const auto kept = std::make_shared<Data>(std::move(data));
        memory_.push_back(kept);
        return *kept;
    }

    std::vector<std::shared_ptr<const void>> memory_;
};

}  // namespace detail

/// A model together with the memory that its spans point into. Its copies share that memory, and
/// so do the pipelines that are built from it. One that was moved from keeps its share.
template <record Model>
class stored {
public:
    using type = Model;

    stored() = default;

    /// Copies everything that `view` points to.
    explicit stored(const Model& view) : model_(view) {
        const auto memory = std::make_shared<detail::keeper>();
        memory->own(model_);
        memory_.shared = memory;
    }

    const Model& operator*() const noexcept { return model_; }
    const Model* operator->() const noexcept { return &model_; }

    /// The model, which then lasts as long as `holder`.
    friend const Model& kept_by(detail::keeper& holder, const stored& self) {
        holder.share(self.memory_.shared);
        return self.model_;
    }

private:
    /// Moving it copies it, since a model that was moved from still points into the memory.
    struct share {
        share() = default;
        share(const share&) = default;
        share& operator=(const share&) = default;
        ~share() = default;

        std::shared_ptr<const void> shared;
    };

    Model model_{};
    share memory_;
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
