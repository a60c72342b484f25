#include "formats/convert/byte_reader.hpp"

namespace squaresort::detail {

std::string_view byte_reader::peek(std::size_t num_bytes, const std::stop_token& stop) {
  if (ahead().size() >= num_bytes) return ahead();
  peeked_.erase(0, std::exchange(passed_bytes_, 0));
  // In steps, since a long look at each of many short files would mostly clear memory.
  for (std::size_t wanted = peeked_.size(); peeked_.size() == wanted && wanted < num_bytes;) {
    const std::size_t held = std::exchange(wanted, std::min(num_bytes, 8 * wanted + page_bytes));
    peeked_.resize(wanted);
    peeked_.resize(held + bytes_->read(std::span(peeked_).subspan(held), stop));
  }
  return ahead();
}

std::size_t byte_reader::read(std::span<char> into, const std::stop_token& stop) {
  into = into.first(std::min<std::uint64_t>(into.size(), end_ - std::min(end_, position_)));
  if (into.empty()) return 0;
  std::size_t got = ahead().copy(into.data(), into.size());
  passed_bytes_ += got;
  if (ahead().empty()) {
    std::string().swap(peeked_);
    passed_bytes_ = 0;
  }
  if (got < into.size()) got += bytes_->read(into.subspan(got), stop);
  position_ += got;
  if (watch) watch({into.data(), got});
  return got;
}

std::uint64_t byte_reader::skip(std::uint64_t num_bytes, const std::stop_token& stop,
                                cursor_view way) {
  std::uint64_t passed = std::min<std::uint64_t>(num_bytes, ahead().size());
  passed_bytes_ += passed;
  if (passed < num_bytes) passed += bytes_->skip(num_bytes - passed, way, stop);
  position_ += passed;
  return passed;
}

bool byte_reader::skip_past(char wanted) {
  for (std::string_view next; !(next = peek(16 * page_bytes, {})).empty(); skip(next.size(), {})) {
    if (const std::size_t at = next.find(wanted); at != std::string_view::npos)
      return skip(at + 1, {}) > 0;
  }
  return false;
}

} // namespace squaresort::detail
