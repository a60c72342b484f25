#include "formats/arrow/decode/array_builder.hpp"

namespace squaresort::detail::arrow_rows {
namespace {

/// What an exported array owns.
struct array_parts {
  std::array<heap_buffer, 4> buffers;
  std::array<const void*, 4> addresses{};
  std::vector<owned<ArrowArray>> children;
  std::vector<ArrowArray*> pointers;
};

owned<ArrowArray> export_array(std::unique_ptr<array_parts> parts,
                               std::span<const std::unique_ptr<array_builder>> children,
                               std::size_t length, std::size_t num_buffers) {
  parts->children.reserve(children.size());
  for (const auto& child : children)
    parts->pointers.push_back(parts->children.emplace_back(child->finish()).get());
  ArrowArray made{};
  made.length = static_cast<std::int64_t>(length);
  made.n_buffers = static_cast<std::int64_t>(num_buffers);
  made.n_children = std::ssize(children);
  made.buffers = parts->addresses.data();
  made.children = parts->pointers.data();
  made.release = [](ArrowArray* self) {
    delete static_cast<array_parts*>(self->private_data);
    self->release = nullptr;
  };
  made.private_data = parts.release();
  return owned(made);
}

} // namespace

array_builder::array_builder(const field& type, const dictionary_orders* orders) : type_(type) {
  for (const field& child : type.children) children_.push_back(make_builder(child, orders));
}

void array_builder::add_fillers(std::size_t count) {
  if (filler_.empty()) filler_ = filler_value(type_) + std::string(value_slack_bytes, '\0');
  for (; count > 0; --count) take_run(filler_.data(), 1);
}

std::size_t array_builder::memory_bytes() const {
  std::size_t total = 0;
  for (const heap_buffer& each : buffers_) total += each.size();
  for (const auto& child : children_) total += child->memory_bytes();
  return total;
}

void array_builder::expect(double factor) {
  for (heap_buffer& each : buffers_)
    each.reserve(static_cast<std::size_t>(static_cast<double>(each.size()) * factor));
  if (type_.is_indirect()) return;
  for (const auto& child : children_) child->expect(factor);
}

std::size_t array_builder::pack_bits(heap_buffer& flags) {
  std::memset(flags.room(8), 0, 8);
  heap_buffer bits;
  char* out = bits.extend(divide_up(flags.size(), 8));
  std::size_t count = 0;
  for (std::size_t at = 0; at < flags.size(); at += 8) {
    // Either product gathers all eight in its top byte.
    const auto eight = load<std::uint64_t>(flags.data() + at);
    *out++ = static_cast<char>(eight * 0x0102040810204080 >> 56U);
    count += eight * 0x0101010101010101 >> 56U;
  }
  flags = std::move(bits);
  return count;
}

owned<ArrowArray> array_builder::finish() {
  complete();
  std::size_t num_nulls = type_.kind == layout::null ? length_ : 0;
  if (has_validity_) num_nulls = length_ - pack_bits(buffers_[0]);
  auto parts = std::make_unique<array_parts>();
  for (std::size_t i = has_validity_ && num_nulls == 0 ? 1 : 0; i < num_buffers_; ++i) {
    buffers_.at(i).reserve(16); // Some readers refuse a null pointer, even for no bytes.
    parts->addresses.at(i) = buffers_.at(i).data();
    parts->buffers.at(i) = std::move(buffers_.at(i));
  }
  owned<ArrowArray> made = export_array(std::move(parts), children_, length_, num_buffers_);
  made->null_count = static_cast<std::int64_t>(num_nulls);
  if (type_.kind == layout::dictionary) {
    made->dictionary = made->children[0];
    made->n_children = 0;
  }
  return made;
}

std::unique_ptr<array_builder> make_builder(const field& type, const dictionary_orders* orders) {
  if (type.is_indirect()) return make_indirect_builder(type, orders);
  return type.kind <= layout::byte_views ? make_flat_builder(type)
                                         : make_nested_builder(type, orders);
}

owned<ArrowArray> finish_batch(std::span<const std::unique_ptr<array_builder>> columns,
                               std::size_t num_rows) {
  return export_array(std::make_unique<array_parts>(), columns, num_rows, 1);
}

} // namespace squaresort::detail::arrow_rows
