#pragma once

#include <cepstra/core/error.hpp>
#include <cepstra/core/frame.hpp>

#include <cstddef>
#include <span>
#include <vector>

namespace cepstra {

/// Rows of equal width, stored one after another, each with its place in the signal.
template <sample T>
class table {
public:
    constexpr table() = default;
    explicit constexpr table(std::size_t columns) : columns_(columns) {}

    [[nodiscard]] constexpr std::size_t rows() const noexcept { return stamps_.size(); }
    [[nodiscard]] constexpr std::size_t columns() const noexcept { return columns_; }
    [[nodiscard]] constexpr bool empty() const noexcept { return stamps_.empty(); }

    constexpr std::span<T> operator[](std::size_t row) noexcept {
        return {values_.data() + row * columns_, columns_};
    }
    constexpr std::span<const T> operator[](std::size_t row) const noexcept {
        return {values_.data() + row * columns_, columns_};
    }
    [[nodiscard]] constexpr const stamp& when(std::size_t row) const noexcept {
        return stamps_[row];
    }

    /// Every value, row after row.
    [[nodiscard]] constexpr std::span<T> values() noexcept { return values_; }
    [[nodiscard]] constexpr std::span<const T> values() const noexcept { return values_; }

    /// An empty table takes its width from the first row.
    constexpr void push_back(std::span<const T> row, const stamp& place = {}) {
        if (empty()) {
            columns_ = row.size();
        } else if (row.size() != columns_) {
            fail("a row of ", row.size(), " values does not fit a table of ", columns_, " columns");
        }
        values_.insert(values_.end(), row.begin(), row.end());
        stamps_.push_back(place);
    }
    constexpr void push_back(const frame<T>& row) { push_back(row, row.when); }

    /// Adds a row of zeros for each stamp, and returns their values.
    constexpr std::span<T> extend(std::span<const stamp> places) {
        stamps_.insert(stamps_.end(), places.begin(), places.end());
        values_.resize(rows() * columns_);
        return values().last(places.size() * columns_);
    }

    constexpr void reserve(std::size_t rows) {
        values_.reserve(rows * columns_);
        stamps_.reserve(rows);
    }

    /// Drops the rows and keeps their memory.
    constexpr void clear(std::size_t columns) noexcept {
        values_.clear();
        stamps_.clear();
        columns_ = columns;
    }

private:
    std::size_t columns_ = 0;
    std::vector<T> values_;
    std::vector<stamp> stamps_;
};

}  // namespace cepstra
