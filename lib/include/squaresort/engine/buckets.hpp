#pragma once

#include <squaresort/engine/journal.hpp>
#include <squaresort/engine/skew_transpose.hpp>
#include <squaresort/io/stream.hpp>

namespace squaresort::detail {

/// Transposes `columns` into buckets, sorts each, and hands the records to `consumer` in order.
/// Returns the number of buckets. `log` is offered the progress after each.
std::uint64_t sort_buckets(job& owner, piece_sorter& workers, std::span<column> columns,
                           skew_transpose::settings settings, piece_consumer& consumer,
                           journal* log = nullptr);

/// The end of the line: decodes sorted pieces and appends them to a sink.
class output_writer final : public piece_consumer {
public:
  output_writer(const job& owner, sink& to) : job_(owner), sink_(to) {}

  /// With `job::unique`, records with the key of `record` are dropped. Empty is no record.
  void follow(std::string record) { last_record_ = std::move(record); }

  void prepare(piece& sorted) const override;
  void commit(piece& sorted) override;

private:
  const job& job_;
  sink& sink_;
  std::string last_record_;
};

} // namespace squaresort::detail
