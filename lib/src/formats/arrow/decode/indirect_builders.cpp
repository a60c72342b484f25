#include "formats/arrow/decode/array_builder.hpp"

#include <deque>

// Rows hold plain values, so dictionaries and runs are made anew for each batch.
namespace squaresort::detail::arrow_rows {
namespace {

/// Another export of `array`, which is a part of `whole`. It copies no values.
owned<ArrowArray> share_array(const ArrowArray& array, const std::shared_ptr<const void>& whole) {
  struct shared_parts {
    std::shared_ptr<const void> whole;
    std::deque<owned<ArrowArray>> children{};
    std::vector<ArrowArray*> pointers{};
  };
  auto parts = std::make_unique<shared_parts>(shared_parts{whole});
  const auto share = [&](const ArrowArray* child) {
    return parts->children.emplace_back(share_array(*child, whole)).get();
  };
  for (std::int64_t i = 0; i < array.n_children; ++i)
    parts->pointers.push_back(share(array.children[i]));
  ArrowArray made = array;
  made.children = parts->pointers.data();
  if (array.dictionary != nullptr) made.dictionary = share(array.dictionary);
  made.release = [](ArrowArray* self) {
    delete static_cast<shared_parts*>(self->private_data);
    self->release = nullptr;
  };
  made.private_data = parts.release();
  return owned(made);
}

class dictionary_builder final : public looping_builder<dictionary_builder> {
public:
  dictionary_builder(const field& type, const dictionary_orders* orders)
      : looping_builder(type, orders), orders_(orders),
        shared_(orders != nullptr ? orders->find(type) : nullptr) {}

  template <class Cursor> void take(std::size_t count, Cursor cursor) {
    char* const valid = buffers_[0].extend(count);
    for (std::size_t i = 0; i < count; ++i) {
      const char* const in = cursor(i);
      cursor(i) = skip_value(type_.children.front(), in);
      const bool present = *in != null_tag;
      valid[i] = static_cast<char>(present);
      push_index(buffers_[1], type_, present ? number_of({in, cursor(i)}) : 0);
    }
  }

  [[nodiscard]] std::size_t memory_bytes() const override {
    return array_builder::memory_bytes() + known_.memory_bytes();
  }

  owned<ArrowArray> finish() override {
    if (shared_ == nullptr) return array_builder::finish();
    const std::shared_ptr<const owned<ArrowArray>> values = shared_array();
    owned<ArrowArray> made = array_builder::finish();
    const owned<ArrowArray> unused(*made->dictionary);
    *made->dictionary = share_array(**values, values).take();
    return made;
  }

private:
  std::size_t number_of(std::string_view value) {
    if (shared_ != nullptr) {
      const std::size_t number = shared_->values.find(value);
      if (number < shared_->values.size()) return number;
      // A filler under a null parent may be no value of the input's, so this batch needs its own.
      known_ = std::exchange(shared_, nullptr)->values;
      children_.front()->take_run(known_.data(), known_.size());
    }
    const std::size_t number = known_.add(value);
    if (number == children_.front()->length()) children_.front()->take_run(value.data(), 1);
    return number;
  }

  std::shared_ptr<const owned<ArrowArray>> shared_array() {
    const std::lock_guard lock(shared_->making);
    if (!shared_->array || (**shared_->array).length != std::ssize(shared_->values)) {
      const std::unique_ptr<array_builder> all = make_builder(type_.children.front(), orders_);
      all->take_run(shared_->values.data(), shared_->values.size());
      shared_->array = std::make_shared<owned<ArrowArray>>(all->finish());
    }
    return shared_->array;
  }

  const dictionary_orders* orders_;
  const dictionary_orders::entry* shared_; ///< Null where the batch has a dictionary of its own.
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
