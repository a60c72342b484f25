#pragma once

#include "records/keys/line_key_writer.hpp"
#include "records/record_order.hpp"

namespace squaresort::detail {

/// Whether the keys that a line could carry are as quickly read from it where it lies.
bool has_plain_keys(const line_key_writer& keys);

/// The fastest order for lines that carry no keys.
std::unique_ptr<record_order> make_bare_order(std::shared_ptr<const line_key_writer> keys);

/// Memory of which only the pages that are used cost anything.
class untouched_bytes {
public:
  explicit untouched_bytes(std::size_t size)
      : bytes_(static_cast<char*>(::operator new(size)), size) {}
  untouched_bytes(const untouched_bytes&) = delete;
  untouched_bytes& operator=(const untouched_bytes&) = delete;
  ~untouched_bytes() { ::operator delete(bytes_.data()); }

  [[nodiscard]] std::span<char> span() const { return bytes_; }

private:
  std::span<char> bytes_;
};

/// Compares lines, and sorts them in memory, on one thread and without the engine. Lines come and
/// go with their terminators.
class bare_lines {
public:
  /// No key may be random.
  explicit bare_lines(const line_options& options)
      : terminator(options.terminator), has_keys(!options.keys.empty()),
        order_(make_bare_order(std::make_shared<line_key_writer>(options))) {}

  /// About what `sort` allocates, beside copies of such keys as it cannot read where they lie.
  static constexpr std::size_t sort_bytes_per_line = 80;

  [[nodiscard]] bool less(std::string_view a, std::string_view b) const {
    return order_->less(a, b);
  }

  /// Writes all of `texts` to `out`, in order. Equal lines keep theirs.
  void sort(std::span<const std::string_view> texts, std::size_t num_lines, char* out) const;

  /// Keeps the first of each run of equal lines, and returns the new size.
  [[nodiscard]] std::size_t drop_duplicates(std::span<char> sorted) const;

  const char terminator;
  const bool has_keys;

private:
  std::unique_ptr<const record_order> order_;
};

} // namespace squaresort::detail
