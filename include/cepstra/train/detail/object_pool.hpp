#pragma once

#include <concepts>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace cepstra::train::detail {

/// Lends objects that cost more to build than to use, as a wide pipeline does for a short clip.
/// Copies share them, and any thread may borrow.
template <class Item>
class object_pool {
public:
    /// An idle item, in the state that it was left in, or else a new one from `make`. It comes back
    /// when the result is dropped.
    template <std::invocable Make>
    [[nodiscard]] std::shared_ptr<Item> borrow(const Make& make) const {
        const std::lock_guard lock(items_->guard);
        if (items_->idle.empty()) {
            items_->idle.reserve(items_->all.size() + 1);
            items_->idle.push_back(items_->all.emplace_back(make()).get());
        }
        const auto give_back = [home = items_](Item* item) {
            const std::lock_guard returning(home->guard);
            home->idle.push_back(item);
        };
        Item* const item = items_->idle.back();
        items_->idle.pop_back();
        return {item, give_back};
    }

private:
    struct items {
        std::recursive_mutex guard;  ///< A `shared_ptr` that cannot be made calls its deleter.
        std::vector<std::unique_ptr<Item>> all;
        std::vector<Item*> idle;
    };

    std::shared_ptr<items> items_ = std::make_shared<items>();
};

}  // namespace cepstra::train::detail
