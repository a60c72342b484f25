#pragma once

#include "records/keys/key_bytes.hpp"
#include "support/bytes.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace squaresort::detail {

/// Frees any bytes of the values below `Escape`, so that those can end them. Each byte is XORed
/// with `Mask`, and if it is then at most `Escape`, it is raised and gets that byte before it.
/// With a mask of 0, this keeps their order.
template <std::uint8_t Mask, std::uint8_t Escape> class byte_escapes {
public:
  /// What `take` may write beyond its result.
  static constexpr std::size_t slack_bytes = 16;

  /// What `put` makes of them, which is at most twice their size.
  static std::size_t size(std::string_view bytes) {
    return bytes.size() + std::ranges::count_if(bytes, [](char c) { return masked(c) <= Escape; });
  }

  /// Writes nothing beyond the end that it returns.
  static char* put(char* out, std::string_view bytes) {
    const char* in = bytes.data();
    const char* const end = in + bytes.size();
    while (end - in >= width) {
      const lanes next = load<lanes>(in) ^ Mask;
      store(out, next);
      const std::ptrdiff_t plain = count_plain(next);
      if (plain == width) [[likely]] {
        in += width;
        out += width;
      } else {
        out = put_byte(out + plain, in[plain]);
        in += plain + 1;
      }
    }
    // The last bytes go at once too, overlapping those before, unless one of them is special.
    if (std::ssize(bytes) >= width) {
      const lanes last = load<lanes>(end - width) ^ Mask;
      if (count_plain(last) == width) [[likely]] {
        store(out + (end - in) - width, last);
        return out + (end - in);
      }
    } else if (bytes.size() >= 8) {
      const words both =
          words{load<std::uint64_t>(in), load<std::uint64_t>(end - 8)} ^ (Mask * each_byte);
      if (count_plain(std::bit_cast<lanes>(both)) == width) [[likely]] {
        store<std::uint64_t>(out, both[0]);
        store<std::uint64_t>(out + bytes.size() - 8, both[1]);
        return out + bytes.size();
      }
    }
    while (in != end) out = put_byte(out, *in++);
    return out;
  }

  /// Undoes `put`, up to a byte below `Escape`, which must come before `end`. Leaves `from` after
  /// that byte, and returns the end of the result.
  static char* take(const char*& from, const char* end, char* out) {
    for (const char* in = from;;) {
      while (end - in >= width) {
        const auto next = load<lanes>(in);
        store<lanes>(out, next ^ Mask);
        const std::ptrdiff_t plain = count_plain(next);
        if (plain != width) {
          in += plain;
          out += plain;
          break;
        }
        in += width;
        out += width;
      }
      auto byte = static_cast<std::uint8_t>(*in++);
      if (byte < Escape) {
        from = in;
        return out;
      }
      if (byte == Escape) byte = static_cast<std::uint8_t>(*in++ - Escape - 1);
      *out++ = static_cast<char>(byte ^ Mask);
    }
  }

private:
  // Every 64-bit CPU has vectors of this size, so these loops need no dispatch and can be inlined.
  using lanes = std::uint8_t __attribute__((vector_size(16)));
  using words = std::uint64_t __attribute__((vector_size(16)));
  static constexpr std::ptrdiff_t width = 16;
  static constexpr std::uint64_t each_byte = 0x0101010101010101;

  static std::uint8_t masked(char byte) { return static_cast<std::uint8_t>(byte ^ Mask); }

  static std::ptrdiff_t count_plain(lanes bytes) {
    const auto special = std::bit_cast<std::array<std::uint64_t, 2>>(bytes <= Escape);
    if ((special[0] | special[1]) == 0) return width;
    return (special[0] != 0 ? std::countr_zero(special[0]) : 64 + std::countr_zero(special[1])) / 8;
  }

  static char* put_byte(char* out, char given) {
    std::uint8_t byte = masked(given);
    if (byte <= Escape) [[unlikely]] {
      *out++ = static_cast<char>(Escape);
      byte = static_cast<std::uint8_t>(byte + Escape + 1);
    }
    *out++ = static_cast<char>(byte);
    return out;
  }
};

/// For what follows a record's keys. Binary data is full of zeros, so the mask moves the cost of an
/// escape to the bytes F6 and F7, which small numbers seldom have and UTF-8 never.
using payload_escapes = byte_escapes<0xf6, key_byte::record_end + 1>;

} // namespace squaresort::detail
