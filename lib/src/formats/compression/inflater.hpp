#pragma once

#include "formats/compression/codec.hpp"

#if __has_include(<isa-l.h>)
#include <isa-l.h>
#endif
#include <isa-l/igzip_lib.h>
#include <zlib.h>

// Decodes one member of gzip after another. The members are as those of `member_decoder`.
//
// ISA-L is about three times as fast as zlib. But on aarch64, versions before 2.32 take the end of
// any block for that of the stream, if the output is full just there.

namespace squaresort::detail {

#if !defined(__aarch64__) || ISAL_MAJOR_VERSION * 100 + ISAL_MINOR_VERSION >= 232

class inflater {
public:
  inflater() { isal_inflate_init(&state_); }

  void begin() {
    isal_inflate_reset(&state_);
    state_.crc_flag = ISAL_GZIP;
  }

  bool decode(std::string_view& in, std::span<char>& out) {
    state_.next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(in.data()));
    state_.next_out = reinterpret_cast<std::uint8_t*>(out.data());
    state_.avail_in = static_cast<std::uint32_t>(in.size());
    state_.avail_out = static_cast<std::uint32_t>(out.size());
    const int status = isal_inflate(&state_);
    if (status == ISAL_INCORRECT_CHECKSUM) throw damaged_data("a checksum is wrong");
    if (status != ISAL_DECOMP_OK) throw damaged_data("it cannot be decoded");
    in.remove_prefix(in.size() - state_.avail_in);
    out = out.last(state_.avail_out);
    return state_.block_state == ISAL_BLOCK_FINISH;
  }

private:
  inflate_state state_{};
};

#else

class inflater {
public:
  inflater() {
    if (inflateInit2(&state_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  inflater(const inflater&) = delete;
  inflater& operator=(const inflater&) = delete;
  ~inflater() { inflateEnd(&state_); }

  void begin() { inflateReset(&state_); }

  bool decode(std::string_view& in, std::span<char>& out) {
    state_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(in.data()));
    state_.next_out = reinterpret_cast<Bytef*>(out.data());
    state_.avail_in = static_cast<uInt>(in.size());
    state_.avail_out = static_cast<uInt>(out.size());
    const int status = inflate(&state_, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_DATA_ERROR) throw damaged_data("it cannot be decoded, or a checksum is wrong");
    in.remove_prefix(in.size() - state_.avail_in);
    out = out.last(state_.avail_out);
    return status == Z_STREAM_END;
  }

private:
  z_stream state_{};
};

#endif

} // namespace squaresort::detail
