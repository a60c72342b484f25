#include "formats/arrow/decode/array_builder.hpp"

namespace squaresort::detail::arrow_rows {
namespace {

/// For lists, maps and list views.
struct list_builder final : looping_builder<list_builder> {
  list_builder(const field& type, const dictionary_orders* orders) : looping_builder(type, orders) {
    if (type.kind == layout::list_view) num_buffers_ = 3;
    else push_index(buffers_[1], type, 0);
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    array_builder& values = *children_.front();
    for (std::size_t i = 0; i < count; ++i) {
      const char* in = cursor(i);
      buffers_[0].push(*in != null_tag);
      const std::size_t size = take_length(in);
      const std::size_t end = values.length() + size;
      if (end > type_.most_index()) throw array_overflow{};
      push_index(buffers_[1], type_, type_.kind == layout::list ? end : values.length());
      if (type_.kind == layout::list_view) push_index(buffers_[2], type_, size);
      cursor(i) = values.take_run(in, size);
    }
  }
};

/// For structs, and fixed lists, whose one child has several values for each.
struct struct_builder final : looping_builder<struct_builder> {
  struct_builder(const field& type, const dictionary_orders* orders)
      : looping_builder(type, orders) {
    num_buffers_ = 1;
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    const std::size_t each = type_.kind == layout::fixed_list ? type_.width : 1;
    for (std::size_t i = 0; i < count; ++i) {
      const bool present = *cursor(i)++ != null_tag;
      buffers_[0].push(present);
      for (const auto& child : children_) {
        if (present) cursor(i) = child->take_run(cursor(i), each);
        else child->add_fillers(each);
      }
    }
  }
};

struct union_builder final : looping_builder<union_builder> {
  union_builder(const field& type, const dictionary_orders* orders)
      : looping_builder(type, orders) {
    num_buffers_ = type.kind == layout::dense_union ? 2 : 1;
    has_validity_ = false;
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    for (std::size_t i = 0; i < count; ++i) {
      // A union has no null of its own, so as a filler it passes one to its first child.
      const auto tag = static_cast<std::uint8_t>(*cursor(i));
      const std::size_t chosen = tag == null_tag ? 0 : tag - 1;
      array_builder& member = *children_[chosen];
      buffers_[0].push(type_.type_ids[chosen]);
      if (type_.kind == layout::dense_union) {
        if (member.length() > INT32_MAX) throw array_overflow{};
        buffers_[1].push(static_cast<std::int32_t>(member.length()));
      } else {
        for (const auto& other : children_) other->add_fillers(other.get() != &member ? 1 : 0);
      }
      cursor(i) = member.take_run(cursor(i) + (tag == null_tag ? 0 : 1), 1);
    }
  }
};

} // namespace

std::unique_ptr<array_builder> make_nested_builder(const field& type,
                                                   const dictionary_orders* orders) {
  if (type.kind == layout::list || type.kind == layout::list_view)
    return std::make_unique<list_builder>(type, orders);
  if (type.type_ids.empty()) return std::make_unique<struct_builder>(type, orders);
  return std::make_unique<union_builder>(type, orders);
}

} // namespace squaresort::detail::arrow_rows
