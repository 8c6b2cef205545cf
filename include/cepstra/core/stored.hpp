#pragma once

#include <cepstra/core/fields.hpp>

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace cepstra {

/// A model together with the memory that its spans point into. Copies share that memory, and one
/// of them must outlive every pipeline built from the model.
template <record Model>
class stored {
public:
    stored() = default;

    /// Copies everything that `view` points to.
    explicit stored(const Model& view) : model_(view) { own(model_); }

    const Model& operator*() const noexcept { return model_; }
    const Model* operator->() const noexcept { return &model_; }

private:
    void own(auto& /*number*/) noexcept {}

    void own(std::string_view& words) { words = keep(std::string(words)); }

    template <record Record>
    void own(Record& members) {
        Record::fields(members,
                       [this](std::string_view /*name*/, auto& member) { this->own(member); });
    }

    template <class Item>
    void own(std::span<const Item>& items) {
        std::vector<Item> copy(items.begin(), items.end());
        for (Item& item : copy) {
            own(item);
        }
        items = keep(std::move(copy));
    }

    template <class Data>
    const Data& keep(Data data) {
        const auto kept = std::make_shared<const Data>(std::move(data));
        memory_.push_back(kept);
        return *kept;
    }

    Model model_{};
    std::vector<std::shared_ptr<const void>> memory_;
};

}  // namespace cepstra
