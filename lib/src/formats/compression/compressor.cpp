#include "formats/compression/compressor.hpp"

#include "support/bytes.hpp"

#include <map>

namespace squaresort::detail {

/// An encoder that one thread has to itself.
class compressor::loan {
public:
  explicit loan(const compressor& owner) : owner_(owner) {
    std::unique_lock lock(owner.mutex_);
    owner.returned_.wait(lock, [&] { return !owner.idle_.empty(); });
    encoder = std::move(owner.idle_.back());
    owner.idle_.pop_back();
  }
  loan(const loan&) = delete;
  loan& operator=(const loan&) = delete;
  ~loan() {
    const std::lock_guard lock(owner_.mutex_);
    owner_.idle_.push_back(std::move(encoder));
    owner_.returned_.notify_one();
  }

  std::unique_ptr<member_encoder> encoder;

private:
  const compressor& owner_;
};

std::string_view compressor::encode(std::string_view plain, std::string& room) const {
  loan own(*this);
  if (!own.encoder) own.encoder = chosen_.kind->library().make_encoder(chosen_.level);
  // Members of one size compress better than full ones and a crumb.
  const std::size_t count =
      std::max<std::size_t>(divide_up(plain.size(), chosen_.kind->library().member_bytes), 1);
  const std::size_t member_bytes = divide_up(plain.size(), count);
  const std::size_t most_bytes = most_encoded_bytes(member_bytes);
  std::size_t used = 0;
  do {
    const std::string_view member = plain.substr(0, member_bytes);
    used += own.encoder->encode(member, {at_least(room, used + most_bytes) + used, most_bytes});
    plain.remove_prefix(member.size());
  } while (!plain.empty());
  return {room.data(), used};
}

std::vector<std::shared_ptr<const byte_encoder>>
make_compressors(std::span<const codec_choice> choices, std::size_t most_encoders) {
  std::map<const codec*, std::shared_ptr<const byte_encoder>> by_kind;
  std::vector<std::shared_ptr<const byte_encoder>> each;
  for (const codec_choice& chosen : choices) {
    if (chosen.kind != nullptr && !by_kind.contains(chosen.kind))
      by_kind[chosen.kind] = std::make_shared<compressor>(chosen, most_encoders);
    each.push_back(by_kind[chosen.kind]);
  }
  return each;
}

} // namespace squaresort::detail
