#include "records/keys/shuffles.hpp"

#include "records/fixed/number_type.hpp"
#include "records/keys/key_bytes.hpp"
#include "support/bytes.hpp"

#include <md5.h>
#include <xxhash.h>

#include <array>

namespace squaresort::detail {

line_key_writer::shuffle shuffle_by_seed(std::uint64_t seed) {
  return [salt = random_at(seed, 0)](char* out, std::string_view text) {
    return put_fixed(out, XXH3_64bits_withSeed(text.data(), text.size(), salt) >> 1U, 9);
  };
}

line_key_writer::shuffle shuffle_by_salt(std::string_view salt) {
  const auto add = [](MD5_CTX& state, std::string_view bytes) {
    MD5Update(&state, reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  };
  MD5_CTX salted;
  MD5Init(&salted);
  add(salted, salt);
  return [salted, add](char* out, std::string_view text) {
    MD5_CTX state = salted;
    add(state, text);
    std::array<std::uint64_t, 2> digest{};
    MD5Final(reinterpret_cast<std::uint8_t*>(digest.data()), &state);
    for (const std::uint64_t half : digest) out = put_fixed(out, swap_bytes(half), 10);
    return out;
  };
}

} // namespace squaresort::detail
