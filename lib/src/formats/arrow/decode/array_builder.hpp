#pragma once

#include "formats/arrow/dictionary_orders.hpp"
#include "formats/arrow/heap_buffer.hpp"

namespace squaresort::detail::arrow_rows {

/// The indices, offsets or run ends of an array cannot count its values. Fewer rows will do.
struct array_overflow {};

/// Collects values (value_bytes.hpp) into one array. For one thread. Its type must outlive it, and
/// `value_slack_bytes` must follow the values that it is given. It may throw `array_overflow`.
class array_builder {
public:
  /// Makes the builders of the children too. `orders` may be null.
  array_builder(const field& type, const dictionary_orders* orders);
  virtual ~array_builder() = default;

  /// Takes the value at each cursor, and advances it.
  virtual void take_each(std::span<const char*> cursors) = 0;
  /// Takes values that lie one after another, and returns their end.
  virtual const char* take_run(const char* in, std::size_t count) = 0;
  /// Adds values where the parent has none.
  void add_fillers(std::size_t count);

  [[nodiscard]] std::size_t length() const { return length_; }
  /// What its values take so far, with those of its children.
  [[nodiscard]] virtual std::size_t memory_bytes() const;
  /// Makes room for so many times what it has, which saves growing step by step.
  void expect(double factor);
  /// The array owns its memory. The builder is of no more use.
  virtual owned<ArrowArray> finish();

protected:
  /// Gives the buffers their last form.
  virtual void complete() {}
  /// Makes a bit of each byte, which is 0 or 1, and returns how many are set.
  static std::size_t pack_bits(heap_buffer& flags);
  /// Appends a number of the type's width.
  static void push_index(heap_buffer& to, const field& type, std::size_t number) {
    if (number > type.most_index()) [[unlikely]]
      throw array_overflow{};
    char* const out = to.room(sizeof number);
    store(out, number);
    to.keep(out + type.width);
  }

  const field& type_;
  std::size_t length_ = 0;
  std::size_t num_buffers_ = 2;
  bool has_validity_ = true; ///< In the first buffer, and until the end as a byte for each value.
  std::array<heap_buffer, 4> buffers_;
  std::vector<std::unique_ptr<array_builder>> children_;

private:
  std::string filler_;
};

/// Makes both loops of `Self::take(count, cursor)`, where `cursor(i)` is a reference to the place
/// of value `i`.
// NOLINTNEXTLINE(bugprone-crtp-constructor-accessibility): the builders inherit its constructor.
template <class Self> class looping_builder : public array_builder {
public:
  using array_builder::array_builder;

  void take_each(std::span<const char*> cursors) final {
    const auto own = [first = cursors.data()](std::size_t i) -> const char*& { return first[i]; };
    static_cast<Self*>(this)->take(cursors.size(), own);
    length_ += cursors.size();
  }
  const char* take_run(const char* in, std::size_t count) final {
    static_cast<Self*>(this)->take(count, [&in](std::size_t /*i*/) -> const char*& { return in; });
    length_ += count;
    return in;
  }
};

std::unique_ptr<array_builder> make_builder(const field& type, const dictionary_orders* orders);

// Its choices.
std::unique_ptr<array_builder> make_flat_builder(const field& type);
std::unique_ptr<array_builder> make_nested_builder(const field& type,
                                                   const dictionary_orders* orders);
std::unique_ptr<array_builder> make_indirect_builder(const field& type,
                                                     const dictionary_orders* orders);

/// A batch of these columns, which it finishes.
owned<ArrowArray> finish_batch(std::span<const std::unique_ptr<array_builder>> columns,
                               std::size_t num_rows);

} // namespace squaresort::detail::arrow_rows
