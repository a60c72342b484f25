#pragma once

#include "cluster/shared_pivots.hpp"
#include "cluster/stretch_sink.hpp"
#include "engine/output/bucket_writer.hpp"

namespace squaresort::detail {

/// What `slices` take in a plain file, in any order.
std::uint64_t restored_bytes(const file_format& format, piece_sorter& workers,
                             const slice_list& slices);

/// The skew transpose across ranks. In each round, every rank brings the slices of its own columns
/// between two common pivots, for each stretch that is under way. They are divided into one bucket
/// for each rank, exchanged, sorted, and written at their place in the output. All is collective.
class bucket_exchange final : public team {
public:
  /// The `sinks` are those of the deliveries' parts. All references must outlive it.
  bucket_exchange(messenger& world, sort_context& context, const file_format& format,
                  std::deque<stretch_sink>& sinks, bool stages, std::size_t memory_bytes);

  std::optional<pivot> agree(std::optional<pivot> proposed) override {
    return agree_on_pivot(world_, context_.order, std::move(proposed));
  }
  /// A sort that drops records takes one bucket at a time.
  void deliver(piece_sorter& workers, std::span<delivery> buckets,
               std::size_t piece_bytes) override;
  [[nodiscard]] std::uint64_t num_rounds() const { return num_divisions_; }

private:
  slice_groups exchange(std::vector<slice_groups> parts);
  std::string pass_last_record(const slice_list& bucket);
  /// Tells the bucket's consumer how many records come before it.
  void count_towards_limit(piece_sorter& workers, const delivery& bucket);
  /// Takes each sink to its place, given the sizes of this rank's buckets.
  void place(std::span<const delivery> buckets,
             const std::function<std::uint64_t(const delivery&)>& size_of);
  void write(piece_sorter& workers, std::span<delivery> buckets, std::size_t piece_bytes);

  messenger& world_;
  sort_context& context_;
  const file_format& format_;
  std::deque<stretch_sink>& sinks_;
  bool stages_;
  std::size_t sample_bytes_;
  buffer received_;
  std::uint64_t num_divisions_ = 0;
  // Of the rounds so far:
  std::string last_record_;       ///< On rank 0.
  std::uint64_t num_records_ = 0; ///< Counted only for a limit.
};

} // namespace squaresort::detail
