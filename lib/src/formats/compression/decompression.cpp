#include "formats/compression/decompression.hpp"

#include "formats/convert/block_buffer.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

class decoded_bytes final : public byte_source {
public:
  decoded_bytes(byte_reader encoded, const codec& kind, read_allowance& allowance)
      : encoded_(std::move(encoded)), kind_(kind), allowance_(allowance) {
    decoders_.push_back(make_decoder());
    members_.add({});
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override {
    return scaled_size(encoded_.size(), made_bytes_, position());
  }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    std::span<char> room = into;
    try {
      while (!room.empty() && (in_member_ || find_member(stop))) {
        if (stop.stop_requested()) throw cancelled();
        if (!in_member_) members_.add({made_bytes_ + into.size() - room.size(), position()});
        if (in_member_ || !decode_whole_members(room)) decode_some(room, stop);
      }
    } catch (const damaged_data& cause) {
      refuse(fmt::format("is damaged, at or after byte {}: {}", position(), cause.what()));
    }
    made_bytes_ += into.size() - room.size();
    return into.size() - room.size();
  }

  std::uint64_t skip(std::uint64_t num_bytes, cursor_view way,
                     const std::stop_token& stop) override {
    const std::uint64_t start = made_bytes_;
    if (!way.empty() && way.front().made_bytes > start &&
        way.front().taken_bytes >= encoded_.position()) {
      encoded_.skip(way.front().taken_bytes - encoded_.position(), stop);
      members_.add(way.front());
      made_bytes_ = way.front().made_bytes;
      decoders_.front() = make_decoder();
      in_member_ = false;
      ahead_ = {};
    }
    read_and_drop(*this, start + num_bytes - made_bytes_, stop);
    return made_bytes_ - start;
  }

  void find_way(std::uint64_t position, input_cursor& way) override {
    way.push_back(members_.before(position));
  }

private:
  [[nodiscard]] std::unique_ptr<member_decoder> make_decoder() const {
    return kind_.library().make_decoder(
        [this](std::uint64_t num_bytes) { allowance_.claim_window(num_bytes, encoded_.origin()); });
  }
  [[nodiscard]] std::uint64_t position() const { return encoded_.position() - ahead_.size(); }
  [[nodiscard]] std::size_t block_bytes() const { return encoded_block_bytes(allowance_.limits); }

  void top_up(const std::stop_token& stop) {
    while (!block_.ended() && ahead_.size() < block_bytes())
      ahead_ = block_.read(encoded_, ahead_, block_bytes() - ahead_.size(), stop);
  }

  /// False at the end of the file. Zeros may follow any member, as tapes and xz have them.
  bool find_member(const std::stop_token& stop) {
    do {
      if (ahead_.size() < block_bytes() / 2) top_up(stop);
      if (position() > 0)
        ahead_.remove_prefix(std::min(ahead_.find_first_not_of('\0'), ahead_.size()));
    } while (ahead_.size() < block_bytes() / 2 && !block_.ended());
    if (!ahead_.empty()) return true;
    if (position() == 0) refuse("is cut short: it is empty");
    if (needs_successor_) refuse("is cut short: it is BGZF, and has no end-of-file block");
    return false;
  }

  void decode_some(std::span<char>& room, const std::stop_token& stop) {
    member_decoder& decoder = *decoders_.front();
    if (!std::exchange(in_member_, true)) {
      needs_successor_ = decoder.needs_successor(ahead_);
      decoder.begin(ahead_);
    }
    if (ahead_.empty()) top_up(stop);
    constexpr std::size_t bytes_between_stops = 8 * mib;
    std::span<char> out = room.first(std::min(room.size(), bytes_between_stops));
    const std::size_t given = ahead_.size() + out.size();
    in_member_ = !decoder.decode(ahead_, out);
    room = room.subspan(static_cast<std::size_t>(out.data() - room.data()));
    if (!in_member_ || ahead_.size() + out.size() < given) return;
    if (!ahead_.empty()) throw damaged_data("it cannot be decoded");
    refuse(fmt::format("is cut short: it ends within a member, at byte {}", position()));
  }

  /// Shares out the next members, if they state their sizes and fit. False if there is none.
  bool decode_whole_members(std::span<char>& room) {
    std::vector<std::pair<std::string_view, std::span<char>>> members;
    std::string_view rest = ahead_;
    for (std::optional<member_decoder::extent> next;
         (next = decoders_.front()->measure(rest)) && next->plain_bytes <= room.size();) {
      members.emplace_back(rest.substr(0, next->encoded_bytes), room.first(next->plain_bytes));
      rest.remove_prefix(next->encoded_bytes);
      room = room.subspan(next->plain_bytes);
    }
    if (members.empty()) return false;
    if (!pool_ || pool_->size() != allowance_.limits.threads)
      pool_.emplace(allowance_.limits.threads);
    decoders_.resize(pool_->size());
    pool_->for_each(members.size(), [&](std::size_t index, unsigned worker) {
      std::unique_ptr<member_decoder>& decoder = decoders_[worker];
      if (!decoder) decoder = make_decoder();
      auto [in, out] = members[index];
      decoder->begin(in);
      if (!decoder->decode(in, out) || !in.empty() || !out.empty())
        throw damaged_data("a member does not have the size that it states");
    });
    needs_successor_ = decoders_.front()->needs_successor(members.back().first);
    ahead_ = rest;
    return true;
  }

  [[noreturn]] void refuse(const std::string& fault) const {
    throw usage_error(fmt::format("the {} data in {} {}; get a whole copy of it", kind_.name,
                                  encoded_.origin().name(), fault));
  }

  byte_reader encoded_;
  const codec& kind_;
  read_allowance& allowance_;
  block_buffer block_;
  std::string_view ahead_;                                ///< What is left of the block.
  std::vector<std::unique_ptr<member_decoder>> decoders_; ///< For each worker.
  bool in_member_ = false;
  bool needs_successor_ = false;
  std::uint64_t made_bytes_ = 0;
  waypoint_trail members_;
  std::optional<thread_pool> pool_;
};

} // namespace

byte_reader decompress(byte_reader encoded, const codec& kind, read_allowance& allowance) {
  const input_file& input = encoded.origin();
  byte_reader plain(std::make_unique<decoded_bytes>(std::move(encoded), kind, allowance), input);
  plain.is_decoded = true;
  return plain;
}

} // namespace squaresort::detail
