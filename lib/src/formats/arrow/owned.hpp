#pragma once

#include <squaresort/detail/arrow_abi.hpp>

#include <utility>

namespace squaresort::detail::arrow_rows {

/// Owns an `ArrowSchema`, `ArrowArray` or `ArrowArrayStream`, and releases it.
template <class Struct> class owned {
public:
  owned() = default;
  /// Moves it here, as Arrow's interface has it: `from` is marked as released.
  explicit owned(Struct& from) : value_(from) { from.release = nullptr; }
  owned(owned&& other) noexcept : owned(other.value_) {}
  owned& operator=(owned other) noexcept {
    std::swap(value_, other.value_);
    return *this;
  }
  ~owned() {
    if (value_.release != nullptr) value_.release(&value_);
  }

  explicit operator bool() const { return value_.release != nullptr; }
  Struct* get() { return &value_; }
  Struct* operator->() { return &value_; }
  const Struct& operator*() const { return value_; }
  /// Hands it to the caller.
  [[nodiscard]] Struct take() { return std::exchange(value_, {}); }

private:
  Struct value_{};
};

} // namespace squaresort::detail::arrow_rows
