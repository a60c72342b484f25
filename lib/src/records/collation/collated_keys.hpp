#pragma once

#include "records/collation/collation.hpp"
#include "records/record_order.hpp"

namespace squaresort::detail {

// Texts in a locale's order, among the normalised keys (key_bytes.hpp) of a record:
//
//     out = put_number(keys, ...);
//     char* const text = out;
//     out = put_collated_text(text, name);
//     if (descending) reverse_key(text, out);
//     out = end_collated_keys(keys, out);    // Then come `keys_end`, the row and `record_end`.
//
// No string of bytes could stand for such a text, so it stays as it is, and a list after the last
// key says where it lies. Only `make_collated_order` can compare these records.

/// It takes at most `most_key_bytes`, and may be reversed as any key. In its place another record
/// may have `key_byte::missing`, which goes after every text, or a byte up to `escape`, which goes
/// before.
char* put_collated_text(char* out, std::string_view text);

/// What `end_collated_keys` writes at most, for a record with so many collated texts.
constexpr std::size_t collated_list_bytes(std::size_t num_texts) { return 5 * (num_texts + 1); }

/// Follows the last key of every record, also of one without a collated text. `keys` is the start
/// of the first.
char* end_collated_keys(char* keys, char* out);

/// A record's keys, without that list.
std::string_view collated_keys_of(std::string_view record);
/// Whether two records are equal up to `num_bytes` after the first `num_texts` collated texts of
/// `a`.
bool have_same_start(const collation& rules, std::string_view a, std::string_view b,
                     std::size_t num_texts, std::size_t num_bytes);

/// In place of `make_keyed_order`. Texts that collate as equal are ties, for the next key to
/// settle. Stable.
std::unique_ptr<record_order> make_collated_order(std::shared_ptr<const collation> rules);

} // namespace squaresort::detail
