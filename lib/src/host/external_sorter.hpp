#pragma once

#include "engine/fitted_shape.hpp"
#include "engine/output/output_writer.hpp"

#include <deque>

namespace squaresort::detail {

/// The engine behind a `core::sorter` that has outgrown the heap, with that class's members.
class external_sorter final : private serial_sink {
public:
  external_sorter(const record_order& order, const options& settings, disk_list disks);
  ~external_sorter() override;

  std::span<char> exchange(std::size_t used_bytes);
  void finish(std::size_t used_bytes);
  void rewind(std::size_t memory_bytes);
  std::string_view next();
  report summary() { return context_.summary(); }

private:
  void append(std::string_view records) override { ready_.push_back(records); }
  bool sort_more();
  void rest_if_crowded();

  sort_context context_;
  sort_plan plan_;
  piece_sorter workers_;
  fitted_sort steps_;
  output_writer output_;
  std::optional<piece_cutter> cutter_;
  std::deque<std::string_view> ready_;
};

} // namespace squaresort::detail
