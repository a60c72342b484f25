#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace squaresort::detail {

/// Page-aligned memory straight from the kernel, in huge pages where it has them. Pages count as
/// resident only once touched, and all return to the system with the buffer.
class buffer {
public:
  buffer() = default;
  explicit buffer(std::size_t num_bytes);

  [[nodiscard]] char* data() const { return memory_.get(); }
  [[nodiscard]] std::size_t size() const { return memory_ ? memory_.get_deleter().num_bytes : 0; }
  [[nodiscard]] std::span<char> span() const { return {data(), size()}; }

private:
  struct unmap {
    std::size_t num_bytes;
    void operator()(char* memory) const;
  };
  std::unique_ptr<char, unmap> memory_{nullptr, unmap{0}};
};

} // namespace squaresort::detail
