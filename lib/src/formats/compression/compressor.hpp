#pragma once

#include "formats/compression/codec.hpp"
#include "formats/convert/byte_encoder.hpp"

#include <condition_variable>
#include <mutex>
#include <vector>

namespace squaresort::detail {

/// How an output is compressed.
struct codec_choice {
  const codec* kind = nullptr; ///< Null for not at all.
  int level = 0;

  bool operator==(const codec_choice&) const = default;
};

/// Compresses on any number of threads, of which `most_encoders` work at a time.
class compressor final : public byte_encoder {
public:
  compressor(codec_choice chosen, std::size_t most_encoders)
      : chosen_(chosen), idle_(most_encoders) {}

  [[nodiscard]] std::string_view encode(std::string_view plain, std::string& room) const override;
  [[nodiscard]] std::string_view trailer() const override {
    return chosen_.kind->library().trailer;
  }

private:
  class loan;

  codec_choice chosen_;
  mutable std::mutex mutex_;
  mutable std::condition_variable returned_;
  mutable std::vector<std::unique_ptr<member_encoder>> idle_; ///< Null until first used.
};

/// For each choice its compressor, or null. Those of one kind share `most_encoders`.
std::vector<std::shared_ptr<const byte_encoder>>
make_compressors(std::span<const codec_choice> choices, std::size_t most_encoders);

} // namespace squaresort::detail
