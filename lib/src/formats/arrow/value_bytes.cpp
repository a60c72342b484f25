#include "formats/arrow/value_bytes.hpp"

namespace squaresort::detail::arrow_rows {
namespace {

const char* skip_values(const field& type, const char* in, std::size_t count) {
  for (; count > 0; --count) in = skip_value(type, in);
  return in;
}

} // namespace

const char* skip_value(const field& type, const char* in) {
  const auto tag = static_cast<std::uint8_t>(*in);
  if (tag == null_tag) return in + 1;
  switch (type.kind) {
  case layout::null:
  case layout::bits:
    return in + 1;
  case layout::word:
  case layout::fixed:
    return in + (tag == fixed_tag ? 1 + type.width : tag);
  case layout::bytes:
  case layout::byte_views: {
    const std::size_t length = take_length(in);
    return in + length;
  }
  case layout::list:
  case layout::list_view: {
    const std::size_t length = take_length(in);
    return skip_values(type.children.front(), in, length);
  }
  case layout::fixed_list:
    return skip_values(type.children.front(), in + 1, type.width);
  case layout::structure:
    ++in;
    for (const field& child : type.children) in = skip_value(child, in);
    return in;
  case layout::sparse_union:
  case layout::dense_union:
    return skip_value(type.children[tag - 1], in + 1);
  case layout::run_ends:
  case layout::dictionary:
    break;
  }
  return skip_value(type.children.back(), in);
}

std::string filler_value(const field& type) {
  // Any value of a dictionary would be one more category.
  if (type.nullable() || type.kind == layout::null || type.is_indirect()) return {null_tag};
  if (type.kind == layout::fixed) return fixed_tag + std::string(type.width, '\0');
  std::string value{present_tag};
  if (type.kind == layout::structure) {
    for (const field& child : type.children) value += filler_value(child);
  } else if (type.kind == layout::fixed_list) {
    const std::string each = filler_value(type.children.front());
    for (std::size_t i = 0; i < type.width; ++i) value += each;
  } else if (!type.type_ids.empty()) {
    value += filler_value(type.children.front());
  }
  return value;
}

} // namespace squaresort::detail::arrow_rows
