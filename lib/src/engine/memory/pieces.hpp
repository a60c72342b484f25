#pragma once

#include "engine/memory/piece_flow.hpp"
#include "engine/plan/context.hpp"
#include "engine/plan/track.hpp"

namespace squaresort::detail {

/// Sorts what is in memory on all threads, by SquareSort's own steps: sort chunks, cut them at
/// pivots into pieces, sort the pieces. It needs no second copy of the data, and no index to it.
class piece_sorter {
public:
  piece_sorter(sort_context& context, const sort_plan& plan);

  /// Sorts `records` in chunks, where they lie. Input is also counted and encoded.
  slice_list sort_chunks(std::span<char> records, bool is_input);
  /// The same for each segment of a load.
  std::vector<slice_list> sort_chunks(std::span<const segment> load, bool is_input);
  /// The same with chunks of `chunk_bytes`, which is at most `piece_bytes`.
  slice_list sort_chunks(std::span<char> records, bool is_input, std::size_t chunk_bytes);

  [[nodiscard]] piece_cutter cut(slice_list slices) const {
    return {context_.order, std::move(slices), piece_bytes_};
  }

  /// Whether `consumer` has as many records as the sort's limit allows.
  [[nodiscard]] bool has_filled(const piece_consumer& consumer) const {
    return context_.limit && consumer.num_records >= *context_.limit;
  }
  /// Hands all records to `consumer` in order, up to that limit. The slices stay as they are.
  void stream(slice_list slices, piece_consumer& consumer);
  /// The same for several lists at once, each with its consumer, in pieces of up to `piece_bytes`.
  void stream(std::vector<slice_list> lists, std::span<piece_consumer* const> consumers,
              std::size_t piece_bytes, bool is_last = false);
  /// After a consumer's last list: hands over a counted record that has waited for more of its
  /// group.
  void finish(piece_consumer& consumer);
  /// Hands over the next few pieces, which stay valid until this sorter is used again.
  void stream_some(piece_cutter& cutter, piece_consumer& consumer) {
    run({{&cutter, &consumer}}, slots_.size());
  }

  [[nodiscard]] thread_pool& pool() { return pool_; }
  [[nodiscard]] std::span<char> workspace(unsigned worker) const;

private:
  void run(std::vector<piece_flow::feed> feeds, std::size_t most_pieces);
  std::vector<slice_list> sort_chunks(std::span<const segment> load, bool is_input,
                                      std::size_t chunk_bytes);
  void sort_chunk(std::span<char> chunk, unsigned worker);
  void sort_piece(const piece_cutter::stretch& from, piece& result, unsigned worker);
  char* sort_slices(const slice_list& slices, char* out, unsigned worker);

  sort_context& context_;
  std::size_t piece_bytes_;
  buffer memory_;
  std::vector<piece> slots_;
  thread_pool pool_;
};

} // namespace squaresort::detail
