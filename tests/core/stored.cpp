#include <cepstra/core/stored.hpp>

#include <doctest/doctest.h>

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace {

struct every_view {
    std::optional<std::span<const int>> optional{};
    std::optional<std::span<const int>> absent{};
    std::span<const int, 2> fixed;
    std::span<int> writable{};
    std::span<const bool> flags{};
    std::span<const std::array<std::optional<std::string_view>, 1>> nested{};

    static constexpr void fields(auto& self, auto visit) {
        visit("optional", self.optional);
        visit("absent", self.absent);
        visit("fixed", self.fixed);
        visit("writable", self.writable);
        visit("flags", self.flags);
        visit("nested", self.nested);
    }
};

struct one_view {
    std::span<const int> numbers{};

    static constexpr void fields(auto& self, auto visit) { visit("numbers", self.numbers); }
};

}  // namespace

TEST_CASE("a stored model copies what every kind of member points to") {
    std::array numbers{1, 2};
    std::array flags{false, true};
    std::string word = "old";
    const std::array<std::array<std::optional<std::string_view>, 1>, 1> nested{{{word}}};
    const cepstra::stored model(every_view{numbers, {}, numbers, numbers, flags, nested});
    numbers = {};
    flags = {};
    word[0] = '-';
    CHECK(model->optional.value_or(numbers)[1] == 2);
    CHECK(!model->absent);
    CHECK(model->fixed[1] == 2);
    CHECK(model->writable[1] == 2);
    CHECK(model->flags[1]);
    CHECK((model->nested[0][0] == "old"));
}

TEST_CASE("a stored model that was moved from keeps its memory") {
    using model = cepstra::stored<one_view>;
    static_assert(std::is_nothrow_move_constructible_v<model>);
    static_assert(std::is_nothrow_move_assignable_v<model>);
    const std::array ones{1, 1};
    const std::array twos{2, 2};
    model first(one_view{ones});
    model second = std::move(first);
    model third;
    third = std::move(second);
    third = {};
    const model later(one_view{twos});  // It would be given the memory, had that been freed.
    CHECK(first->numbers[0] == 1);      // NOLINT(bugprone-use-after-move)
    CHECK(second->numbers[0] == 1);     // NOLINT(bugprone-use-after-move)
}
