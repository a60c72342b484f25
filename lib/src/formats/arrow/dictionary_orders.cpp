#include "formats/arrow/dictionary_orders.hpp"

#include "formats/arrow/encode/value_writer.hpp"
#include "formats/arrow/heap_buffer.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::detail::arrow_rows {

void dictionary_orders::note(const array_view& batch, const array_view* earlier) {
  if (batch.type->is_ordered_dictionary() &&
      (earlier == nullptr || !batch.children.front().is_same_memory(earlier->children.front())))
    add_values(batch);
  for (std::size_t i = 0; i < batch.children.size(); ++i)
    note(batch.children[i], earlier != nullptr ? &earlier->children[i] : nullptr);
}

const dictionary_orders::entry* dictionary_orders::find(const field& dictionary) const {
  const auto found = entries_.find(&dictionary);
  return found != entries_.end() ? &found->second : nullptr;
}

void dictionary_orders::add_values(const array_view& dictionary) {
  const array_view& values = dictionary.children.front();
  value_set& known = entries_[dictionary.type].values;
  heap_buffer scratch;
  for (std::size_t index = 0; index < values.length; ++index) {
    const std::size_t most = measure_run(values, {index, 1});
    if (most <= most_bytes_) {
      char* const start = scratch.room(most + value_slack_bytes);
      const std::string_view value(start, put_run(start, values, {index, 1}));
      const std::size_t before = known.memory_bytes();
      if (value.front() != null_tag && known.add(value) > dictionary.type->most_index()) {
        throw usage_error(
            "the ordered dictionaries of the column " + quote(dictionary.column->name) +
            " have more values in all than its indices can count; give it wider ones");
      }
      used_bytes_ += known.memory_bytes() - before;
    }
    if (std::max(most, used_bytes_) > most_bytes_) {
      throw usage_error(fmt::format("with the column {}, the ordered dictionaries take more than "
                                    "{}; give more memory, or do not mark it as ordered",
                                    quote(dictionary.column->name), format_size(most_bytes_)),
                        {{"memory"}});
    }
  }
}

} // namespace squaresort::detail::arrow_rows
