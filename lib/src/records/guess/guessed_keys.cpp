#include "records/guess/guessed_keys.hpp"

namespace squaresort::detail {

guessed_keys::guessed_keys(std::size_t size, std::vector<guessed_field> guessed, bool stable)
    : record_keys(size, guessed.size()), fields(std::move(guessed)),
      packed_(packed_records::plan(size, fields, stable)) {}

void guessed_keys::read(std::size_t field, const char* records,
                        std::span<std::uint64_t> ranks) const {
  fields[field].with_rank([&](auto rank_of) {
    read_each(records, record_bytes, {ranks.data(), ranks.size()}, rank_of);
  });
}

bool guessed_keys::same_key(const char* a, const char* b) const {
  return std::ranges::all_of(fields, [&](const guessed_field& field) {
    return field.with_rank([&](auto rank_of) { return rank_of(a) == rank_of(b); });
  });
}

std::size_t guessed_keys::capacity(std::size_t workspace_bytes) const {
  return packed_ ? packed_->capacity(workspace_bytes)
                 : key_sort_capacity(record_bytes, workspace_bytes);
}

bool guessed_keys::sort(std::span<const std::string_view> slices, char* out,
                        std::span<char> workspace) const {
  if (!packed_) return sort_by_keys(*this, slices, out, workspace);
  if (total_bytes(slices) > packed_->capacity(workspace.size())) return false;
  packed_->sort(slices, out, workspace);
  return true;
}

} // namespace squaresort::detail
