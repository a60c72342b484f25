#include "formats/arrow/decode/array_builder.hpp"

// Rows hold plain values, so dictionaries and runs are made anew for each batch.
namespace squaresort::detail::arrow_rows {
namespace {

class dictionary_builder final : public looping_builder<dictionary_builder> {
public:
  dictionary_builder(const field& type, const dictionary_orders* orders)
      : looping_builder(type, orders) {
    const value_set* const given = orders != nullptr ? orders->find(type) : nullptr;
    if (given == nullptr) return;
    known_ = *given;
    children_.front()->take_run(known_.data(), known_.size());
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    char* const valid = buffers_[0].extend(count);
    array_builder& values = *children_.front();
    for (std::size_t i = 0; i < count; ++i) {
      const char* const in = cursor(i);
      cursor(i) = skip_value(type_.children.front(), in);
      const bool present = *in != null_tag;
      valid[i] = static_cast<char>(present);
      const std::size_t number = present ? known_.add({in, cursor(i)}) : 0;
      push_index(buffers_[1], type_, number);
      if (present && number == values.length()) values.take_run(in, 1);
    }
  }

  [[nodiscard]] std::size_t memory_bytes() const override {
    return array_builder::memory_bytes() + known_.memory_bytes();
  }

private:
  value_set known_;
};

class run_builder final : public looping_builder<run_builder> {
public:
  run_builder(const field& type, const dictionary_orders* orders) : looping_builder(type, orders) {
    num_buffers_ = 0;
    has_validity_ = false;
  }

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    if (length_ + count > type_.children.front().most_index()) throw array_overflow{};
    for (std::size_t i = 0; i < count; ++i) {
      const char* const in = cursor(i);
      cursor(i) = skip_value(type_.children.back(), in);
      const std::string_view value(in, cursor(i));
      if (value == last_) continue;
      end_run(length_ + i);
      last_ = value;
      children_.back()->take_run(in, 1);
    }
  }

private:
  void complete() override { end_run(length_); }

  void end_run(std::size_t end) {
    if (end == 0) return;
    std::array<char, most_word_bytes + value_slack_bytes> word{};
    put_word(word.data(), static_cast<std::int64_t>(end));
    children_.front()->take_run(word.data(), 1);
  }

  std::string last_; ///< No value is empty.
};

} // namespace

std::unique_ptr<array_builder> make_indirect_builder(const field& type,
                                                     const dictionary_orders* orders) {
  if (type.kind == layout::run_ends) return std::make_unique<run_builder>(type, orders);
  return std::make_unique<dictionary_builder>(type, orders);
}

} // namespace squaresort::detail::arrow_rows
