#include "formats/arrow/encode/value_writer.hpp"

#include "formats/arrow/encode/flat_writers.hpp"

namespace squaresort::detail::arrow_rows {
namespace {

/// For any array, at the price of a choice for each value.
struct any_writer {
  [[nodiscard]] std::size_t measure(std::size_t index) const {
    return measure_run(*array, {index, 1});
  }
  char* put(char* out, std::size_t index) const { return put_run(out, *array, {index, 1}); }

  const array_view* array;
};

struct list_writer {
  [[nodiscard]] std::size_t measure(std::size_t index) const {
    if (!array->valid(index)) return 1;
    return most_length_bytes + measure_run(array->children.front(), array->list_at(index));
  }
  char* put(char* out, std::size_t index) const {
    if (!array->valid(index)) return put_tag(out, null_tag);
    const index_range values = array->list_at(index);
    out = array->type->kind == layout::fixed_list ? put_tag(out, present_tag)
                                                  : put_length(out, values.count);
    return put_run(out, array->children.front(), values);
  }

  const array_view* array;
};

struct struct_writer {
  [[nodiscard]] std::size_t measure(std::size_t index) const {
    std::size_t size = 1;
    if (!array->valid(index)) return size;
    for (const array_view& child : array->children)
      size += measure_run(child, {array->offset + index, 1});
    return size;
  }
  char* put(char* out, std::size_t index) const {
    if (!array->valid(index)) return put_tag(out, null_tag);
    out = put_tag(out, present_tag);
    for (const array_view& child : array->children)
      out = put_run(out, child, {array->offset + index, 1});
    return out;
  }

  const array_view* array;
};

struct union_writer {
  [[nodiscard]] std::size_t measure(std::size_t index) const {
    const auto [child, place] = array->member_at(index);
    return 1 + measure_run(array->children[child], {place, 1});
  }
  char* put(char* out, std::size_t index) const {
    const auto [child, place] = array->member_at(index);
    return put_run(put_tag(out, static_cast<char>(child + 1)), array->children[child], {place, 1});
  }

  const array_view* array;
};

template <class Values> struct indirect_writer {
  [[nodiscard]] std::size_t measure(std::size_t index) const {
    return array->valid(index) ? values.measure(array->target_at(index)) : 1;
  }
  char* put(char* out, std::size_t index) const {
    return array->valid(index) ? values.put(out, array->target_at(index)) : put_tag(out, null_tag);
  }

  const array_view* array;
  Values values;
};

template <class Use> auto with_writer(const array_view& array, Use use) {
  const std::size_t width = array.type->width;
  switch (array.type->kind) {
  case layout::null:
    return use(null_writer{});
  case layout::bits:
    return use(bit_writer(array));
  case layout::word:
    if (width == 8) return use(word_writer<std::int64_t>(array));
    if (width == 4) return use(word_writer<std::int32_t>(array));
    if (width == 2) return use(word_writer<std::int16_t>(array));
    return use(word_writer<std::int8_t>(array));
  case layout::fixed:
    return use(fixed_writer{&array});
  case layout::bytes:
    if (width == 4) return use(bytes_writer<std::int32_t>(array));
    return use(bytes_writer<std::int64_t>(array));
  case layout::byte_views:
    return use(byte_view_writer{&array});
  case layout::list:
  case layout::list_view:
  case layout::fixed_list:
    return use(list_writer{&array});
  case layout::structure:
    return use(struct_writer{&array});
  case layout::sparse_union:
  case layout::dense_union:
    return use(union_writer{&array});
  case layout::run_ends:
  case layout::dictionary:
    break;
  }
  const array_view& values = array.children.back();
  using strings = bytes_writer<std::int32_t>;
  if (values.type->kind == layout::bytes && values.type->width == 4)
    return use(indirect_writer<strings>{&array, strings(values)});
  return use(indirect_writer<any_writer>{&array, {&values}});
}

} // namespace

std::optional<std::size_t> most_bytes_of_any(const field& type) {
  if (type.kind > layout::fixed) return std::nullopt;
  return 1 + type.width;
}

void measure_each(const array_view& array, std::size_t first, std::span<std::size_t> sizes) {
  with_writer(array, [=](const auto writer) {
    for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] += writer.measure(first + i);
  });
}

void put_each(const array_view& array, std::size_t first, std::span<char*> cursors) {
  with_writer(array, [=](const auto writer) {
    std::size_t index = first;
    for (char*& cursor : cursors) cursor = writer.put(cursor, index++);
  });
}

std::size_t measure_run(const array_view& array, index_range values) {
  if (values.count > gib) return vast_bytes;
  if (const auto each = most_bytes_of_any(*array.type))
    return std::min(*each * values.count, vast_bytes);
  return with_writer(array, [=](const auto writer) {
    std::size_t size = 0;
    for (std::size_t i = 0; i < values.count && size < vast_bytes; ++i)
      size += writer.measure(values.first + i);
    return size;
  });
}

char* put_run(char* out, const array_view& array, index_range values) {
  return with_writer(array, [=](const auto writer) {
    char* end = out;
    for (std::size_t i = 0; i < values.count; ++i) end = writer.put(end, values.first + i);
    return end;
  });
}

} // namespace squaresort::detail::arrow_rows
