#pragma once

#include "engine/journal.hpp"
#include "engine/skew_transpose.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// Transposes `columns` into buckets, sorts each, and hands the records to `consumer` in order.
/// Returns the number of buckets. `journal` is offered the progress after each.
std::uint64_t sort_buckets(sort_context& context, piece_sorter& workers, std::span<column> columns,
                           skew_transpose::settings settings, piece_consumer& consumer,
                           progress_journal* journal = nullptr);

/// The end of the line: decodes sorted pieces and appends them to a sink.
class output_writer final : public piece_consumer {
public:
  output_writer(const sort_context& context, sink& to) : context_(context), sink_(to) {}

  /// With `sort_context::unique`, records with the key of `record` are dropped. Empty is no record.
  void follow(std::string record) { last_record_ = std::move(record); }

  void prepare(piece& sorted) const override;
  void commit(piece& sorted) override;

private:
  const sort_context& context_;
  sink& sink_;
  std::string last_record_;
};

} // namespace squaresort::detail
