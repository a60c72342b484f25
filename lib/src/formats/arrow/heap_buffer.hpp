#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <string_view>
#include <utility>

namespace squaresort::detail::arrow_rows {

/// Bytes that are appended through a pointer. A batch has several for each column, which would be
/// too many mappings for `growing_buffer`.
class heap_buffer {
public:
  /// Where up to `num_bytes` may be written. Earlier pointers may become invalid.
  [[nodiscard]] char* room(std::size_t num_bytes) {
    if (capacity_ - size_ < num_bytes) [[unlikely]]
      reserve(std::max(size_ + num_bytes, 2 * capacity_));
    return data() + size_;
  }
  /// Keeps what has been written up to `end`.
  void keep(const char* end) { size_ = static_cast<std::size_t>(end - data()); }
  /// Both at once.
  [[nodiscard]] char* extend(std::size_t num_bytes) {
    char* const start = room(num_bytes);
    size_ += num_bytes;
    return start;
  }
  template <class T> void push(T value) { std::memcpy(extend(sizeof value), &value, sizeof value); }

  void reserve(std::size_t num_bytes) {
    if (num_bytes <= capacity_) return;
    void* const larger = std::realloc(data(), num_bytes);
    if (larger == nullptr) throw std::bad_alloc();
    std::ignore = memory_.release();
    memory_.reset(static_cast<char*>(larger));
    capacity_ = num_bytes;
  }

  [[nodiscard]] char* data() const { return memory_.get(); }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }

private:
  struct free_memory {
    void operator()(char* memory) const { std::free(memory); }
  };

  std::unique_ptr<char, free_memory> memory_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

} // namespace squaresort::detail::arrow_rows
