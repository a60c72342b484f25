#include "formats/byte_reader.hpp"

namespace squaresort::detail {

std::string_view byte_reader::peek(std::size_t num_bytes, const std::stop_token& stop) {
  if (const std::size_t held = ahead_.size(); held < num_bytes) {
    ahead_.resize(num_bytes);
    ahead_.resize(held + bytes_->read(std::span(ahead_).subspan(held), stop));
  }
  return ahead_;
}

std::size_t byte_reader::read(std::span<char> into, const std::stop_token& stop) {
  if (into.empty()) return 0;
  std::size_t got = ahead_.copy(into.data(), into.size());
  ahead_.erase(0, got);
  if (ahead_.empty()) ahead_.shrink_to_fit();
  if (got < into.size()) got += bytes_->read(into.subspan(got), stop);
  position_ += got;
  return got;
}

std::uint64_t byte_reader::skip(std::uint64_t num_bytes, const std::stop_token& stop) {
  std::uint64_t passed = std::min<std::uint64_t>(num_bytes, ahead_.size());
  ahead_.erase(0, passed);
  if (passed < num_bytes) passed += bytes_->skip(num_bytes - passed, stop);
  position_ += passed;
  return passed;
}

} // namespace squaresort::detail
