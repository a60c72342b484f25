#include "records/guess/field_evidence.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace squaresort::detail {
namespace {

constexpr std::size_t most_fields = 8;
/// How many more pairs a field must order to displace one of a more usual kind, or to grow by bits.
constexpr std::size_t margin_pairs = field_evidence::least_pairs / 2;

struct record_pair {
  const char* lesser;
  const char* greater;
  bool equal;
};

/// Looks for the one field that orders the most pairs and contradicts none.
class field_search {
public:
  field_search(std::size_t record_bytes, std::span<const record_pair> pairs)
      : record_bytes_(record_bytes), pairs_(pairs), varies_(record_bytes) {
    for (const record_pair& pair : pairs) {
      for (std::size_t at = 0; at < record_bytes; ++at)
        varies_[at] = static_cast<char>(varies_[at] | (pair.lesser[at] ^ pair.greater[at]));
    }
  }

  /// Tries the usual kinds of field first.
  std::optional<guessed_field> run() {
    for (const bool aligned : {true, false}) {
      for (const std::size_t width : {4U, 8U, 2U, 1U}) {
        for (std::size_t offset = 0; offset + width <= record_bytes_; ++offset) {
          if ((offset % width == 0) == aligned && varies(offset, width)) try_word(offset, width);
        }
      }
    }
    if (best_) return best_;
    const std::size_t width = std::bit_floor(std::min<std::size_t>(record_bytes_, 8));
    for (std::size_t end = width; end < record_bytes_ + 4; end += 4) {
      const std::size_t offset = std::min(end, record_bytes_) - width;
      if (varies(offset, width)) try_bits(offset, width);
    }
    return best_;
  }

private:
  [[nodiscard]] bool varies(std::size_t offset, std::size_t width) const {
    return std::ranges::any_of(std::span(varies_).subspan(offset, width),
                               [](char bits) { return bits != 0; });
  }

  void try_word(std::size_t offset, std::size_t width) {
    using enum number_kind;
    for (const bool descending : {false, true}) {
      consider({offset, {unsigned_integer, width}, descending});
      consider({offset, {signed_integer, width}, descending});
      if (width >= 4) consider({offset, {floating_point, width}, descending});
      if (width > 1) consider({offset, {unsigned_integer, width, true}, descending}); // As memcmp.
    }
  }

  void try_bits(std::size_t offset, std::size_t width) {
    for (const number_kind kind : {number_kind::unsigned_integer, number_kind::signed_integer}) {
      for (auto num_bits = static_cast<unsigned>(8 * width); num_bits > 0; --num_bits) {
        for (const bool descending : {false, true})
          try_leading_bits({offset, {kind, width}, descending, 0, num_bits});
      }
    }
  }

  /// Considers as many of the field's leading bits as the pairs bear out.
  void try_leading_bits(guessed_field field) {
    std::array<std::size_t, 64> ordered_at{};
    unsigned low = 0;
    field.with_rank([&](auto rank) {
      for (auto pair = pairs_.begin(); pair != pairs_.end() && low < field.num_bits; ++pair) {
        const std::uint64_t lesser = rank(pair->lesser);
        const std::uint64_t greater = rank(pair->greater);
        const auto above = static_cast<unsigned>(std::bit_width(lesser ^ greater));
        if (lesser < greater && !pair->equal) ++ordered_at[above - 1];
        else low = std::max(low, above);
      }
    });
    for (std::size_t dropped = 0; low < field.num_bits; ++low) {
      dropped += ordered_at[low];
      if (dropped >= margin_pairs) break;
    }
    field.low_bit = low;
    field.num_bits -= low;
    if (field.num_bits > 0) consider(field);
  }

  void consider(const guessed_field& field) {
    const std::size_t num_ordered = field.with_rank([&](auto rank) -> std::size_t {
      std::size_t count = 0;
      for (const record_pair& pair : pairs_) {
        const std::uint64_t lesser = rank(pair.lesser);
        const std::uint64_t greater = rank(pair.greater);
        if (lesser == greater) continue;
        if (lesser > greater || pair.equal) return 0;
        ++count;
      }
      return count;
    });
    if (num_ordered < to_beat_) return;
    best_ = field;
    to_beat_ = num_ordered + margin_pairs;
  }

  std::size_t record_bytes_;
  std::span<const record_pair> pairs_;
  std::vector<char> varies_; ///< The bits in which any pair differs.
  std::optional<guessed_field> best_;
  std::size_t to_beat_ = field_evidence::least_pairs;
};

} // namespace

void field_evidence::add(const char* lesser, const char* greater, bool equal) {
  records_.append(lesser, record_bytes_).append(greater, record_bytes_);
  equal_.push_back(equal);
}

void field_evidence::add(const field_evidence& more) {
  records_ += more.records_;
  equal_.insert(equal_.end(), more.equal_.begin(), more.equal_.end());
}

void field_evidence::truncate(std::size_t num_pairs) {
  records_.resize(2 * num_pairs * record_bytes_);
  equal_.resize(num_pairs);
}

field_evidence::explanation field_evidence::explain(std::size_t num_counted) const {
  std::vector<record_pair> open(size());
  for (std::size_t i = 0; i < size(); ++i)
    open[i] = {&records_[2 * i * record_bytes_], &records_[(2 * i + 1) * record_bytes_], equal_[i]};

  explanation found;
  while (found.fields.size() < most_fields && open.size() >= least_pairs) {
    const std::optional<guessed_field> field = field_search(record_bytes_, open).run();
    if (!field) break;
    found.fields.push_back(*field);
    field->with_rank([&](auto rank) {
      std::erase_if(
          open, [&](const record_pair& pair) { return rank(pair.lesser) != rank(pair.greater); });
    });
  }
  const char* const counted_end = records_.data() + 2 * num_counted * record_bytes_;
  found.num_explained = num_counted - std::ranges::count_if(open, [&](const record_pair& pair) {
                          return !pair.equal && pair.lesser < counted_end;
                        });
  return found;
}

} // namespace squaresort::detail
