#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>

namespace squaresort::detail {

// A compressed file is a series of members, each of which can be decoded alone. The formats also
// call them frames or streams. Each library is wrapped in a file of its own, and listed in
// codec.cpp.

/// A library has refused its input. The message gives its reason.
class damaged_data : public std::runtime_error {
public:
  using runtime_error::runtime_error;
};

/// Decodes members, one after another. For one thread at a time.
class member_decoder {
public:
  struct extent {
    std::size_t encoded_bytes;
    std::size_t plain_bytes;
  };

  virtual ~member_decoder() = default;

  /// Gets ready for the member that begins `start`, which holds all of its header.
  virtual void begin(std::string_view start) = 0;
  /// Takes from the front of `in`, and fills the front of `out`. True at the end of the member.
  /// Throws `damaged_data`.
  virtual bool decode(std::string_view& in, std::span<char>& out) = 0;

  /// The sizes of the member that begins `start`, if they show without decoding it. Such members
  /// are shared among threads, and need no window.
  [[nodiscard]] virtual std::optional<extent> measure(std::string_view /*start*/) const {
    return std::nullopt;
  }
  /// Whether a file that ends with this member is evidently incomplete.
  [[nodiscard]] virtual bool needs_successor(std::string_view /*start*/) const { return false; }
};

/// Makes members. For one thread at a time.
class member_encoder {
public:
  virtual ~member_encoder() = default;

  /// `out` has the room of `most_encoded_bytes`. Returns how much of it is used.
  virtual std::size_t encode(std::string_view plain, std::span<char> out) = 0;
};

/// More than any codec makes of this much.
constexpr std::size_t most_encoded_bytes(std::size_t plain_bytes) {
  return plain_bytes + plain_bytes / 64 + 1024;
}

/// Told the memory that a decoder is about to take. It may throw.
using window_claim = std::function<void(std::uint64_t num_bytes)>;

struct codec_library {
  int least_level;
  int usual_level;
  int most_level;
  std::size_t member_bytes; ///< The most plain bytes in a member that we write.
  std::string_view trailer;

  std::unique_ptr<member_decoder> (*make_decoder)(window_claim claim);
  std::unique_ptr<member_encoder> (*make_encoder)(int level);
  std::size_t (*encoder_bytes)(int level); ///< The memory of one encoder.
};

extern const codec_library gzip_library, zstd_library, xz_library, bzip2_library, lz4_library;

struct codec {
  std::string_view name;
  std::string_view suffixes; ///< Each ends in a space.
  std::string_view magic;
  const codec_library* built_in; ///< Null if this build lacks it.

  /// Throws `usage_error` if this build lacks it.
  [[nodiscard]] const codec_library& library() const;
};

extern const codec gzip_codec;
extern const codec zstd_codec;
extern const codec xz_codec;
extern const codec bzip2_codec;
extern const codec lz4_codec;

inline constexpr std::array all_codecs{&gzip_codec, &zstd_codec, &xz_codec, &bzip2_codec,
                                       &lz4_codec};

} // namespace squaresort::detail
