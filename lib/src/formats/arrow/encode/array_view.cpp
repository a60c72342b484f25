#include "formats/arrow/encode/array_view.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail::arrow_rows {
namespace {

std::int64_t least_buffers(layout kind) {
  switch (kind) {
  case layout::null:
  case layout::run_ends:
    return 0;
  case layout::fixed_list:
  case layout::structure:
  case layout::sparse_union:
    return 1;
  case layout::bytes:
  case layout::byte_views:
  case layout::list_view:
    return 3;
  default:
    return 2;
  }
}

} // namespace

array_view::array_view(const field& given, const ArrowArray& array, const field* part_of)
    : type(&given), column(part_of), length(widen(array.length)), offset(widen(array.offset)),
      array_(&array) {
  if (array.length < 0 || array.offset < 0) refuse("its length or offset is negative");
  check_buffers();
  const bool is_dictionary = given.kind == layout::dictionary;
  if (array.n_children != (is_dictionary ? 0 : std::ssize(given.children)) ||
      (array.n_children > 0 && array.children == nullptr))
    refuse("it has other children than its schema");
  children.reserve(given.children.size());
  for (const field& each : given.children) {
    const ArrowArray* const child =
        is_dictionary ? array.dictionary : array.children[children.size()];
    if (child == nullptr) refuse("it lacks a child or its dictionary");
    children.push_back(array_view(each, *child, column != nullptr ? column : &each));
  }
  check_children();
}

void array_view::check_buffers() {
  const std::int64_t least = least_buffers(type->kind);
  if (array_->n_buffers < least || (least > 0 && array_->buffers == nullptr))
    refuse("it has too few buffers for its type");
  if (least == 0 || length == 0) return;
  if (!type->type_ids.empty()) {
    if (buffer(0) == nullptr) refuse("it lacks a buffer");
  } else if (array_->null_count != 0) {
    valid = {buffer(0), offset};
  }
  const bool is_empty = type->kind == layout::fixed && type->width == 0;
  if ((least > 1 && buffer(1) == nullptr && !is_empty) ||
      (type->kind == layout::list_view && buffer(2) == nullptr))
    refuse("it lacks a buffer");
  if (type->kind != layout::bytes) return;
  data_bytes = buffer(2) != nullptr ? number_at(1, length) : 0;
  if (data_bytes > INT64_MAX) refuse("an offset is negative");
}

void array_view::check_children() const {
  const bool in_step = type->kind == layout::structure || type->kind == layout::sparse_union;
  for (const array_view& child : children) {
    if (in_step && length > 0 && child.length < offset + length)
      child.refuse("it is shorter than its parent");
  }
  for (std::size_t row = 0; column == nullptr && valid.bits != nullptr && row < length; ++row) {
    if (!valid(row)) refuse("a whole row is null");
  }
}

std::string_view array_view::bytes_at(std::size_t index) const {
  if (type->kind == layout::fixed) return {buffer(1) + (offset + index) * type->width, type->width};
  if (type->kind == layout::bytes) {
    const std::size_t begin = number_at(1, index);
    const std::size_t end = number_at(1, index + 1);
    if (begin == end) return {};
    if (begin > end || end > data_bytes) refuse("its offsets do not ascend");
    return {buffer(2) + begin, end - begin};
  }
  const char* const entry = buffer(1) + (offset + index) * type->width;
  const std::size_t size = load<std::uint32_t>(entry);
  if (size <= 12) return {entry + 4, size};
  const std::size_t number = load<std::uint32_t>(entry + 8);
  const std::size_t start = load<std::uint32_t>(entry + 12);
  const char* const sizes = buffer(widen(array_->n_buffers) - 1);
  if (number >= widen(array_->n_buffers) - 3 || sizes == nullptr ||
      start + size > load<std::uint64_t>(sizes + 8 * number))
    refuse("a view is beyond its buffers");
  return {buffer(2 + number) + start, size};
}

index_range array_view::list_at(std::size_t index) const {
  index_range range{(offset + index) * type->width, type->width};
  if (type->kind != layout::fixed_list) {
    range.first = number_at(1, index);
    range.count =
        type->kind == layout::list ? number_at(1, index + 1) - range.first : number_at(2, index);
  }
  const std::size_t limit = children.front().length;
  if (range.count != 0 && (range.first > limit || range.count > limit - range.first))
    refuse("a list is beyond its values");
  return range;
}

std::size_t array_view::run_at(std::size_t index) const {
  const array_view& ends = children.front();
  std::size_t low = 0;
  for (std::size_t high = ends.length; low < high;) {
    const std::size_t middle = low + (high - low) / 2;
    if (ends.number_at(1, middle) <= offset + index) low = middle + 1;
    else high = middle;
  }
  return low;
}

std::pair<std::size_t, std::size_t> array_view::member_at(std::size_t index) const {
  const auto id = std::ranges::find(type->type_ids, at<std::int8_t>(0, index));
  if (id == type->type_ids.end()) refuse("a value has none of its union's types");
  const auto child = static_cast<std::size_t>(id - type->type_ids.begin());
  const std::size_t place =
      type->kind == layout::dense_union ? widen(at<std::int32_t>(1, index)) : offset + index;
  if (place >= children[child].length) refuse("an offset is beyond its values");
  return {child, place};
}

bool array_view::is_same_memory(const array_view& other) const {
  const auto buffers = [](const array_view& of) {
    // The last buffer of views only has the sizes of the others, and is made for each export.
    const std::size_t own = of.type->kind == layout::byte_views ? 1 : 0;
    return std::span(of.array_->buffers, widen(of.array_->n_buffers) - own);
  };
  return length == other.length && offset == other.offset && valid.bits == other.valid.bits &&
         std::ranges::equal(buffers(*this), buffers(other)) &&
         std::ranges::equal(children, other.children, &array_view::is_same_memory);
}

void array_view::refuse(std::string_view fault) const {
  throw usage_error(fmt::format("{} is not valid Arrow: {}",
                                column != nullptr ? "the column " + quote(column->name) : "a batch",
                                fault));
}

} // namespace squaresort::detail::arrow_rows
