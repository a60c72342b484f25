#pragma once

#include <string>

#include "engine/context.hpp"
#include "engine/cuts.hpp"
#include "engine/frames.hpp"

namespace squaresort::detail {

/// A stretch of the sorted result, on its way from a thread to a consumer.
struct piece {
  std::string_view records;
  std::span<char> memory; ///< The piece's own; `records` lie here or where they were loaded.
  std::span<char> packed; ///< Room for `frames`.
  std::vector<frame> frames;
  std::string converted; ///< For a sink that changes the records.

  /// The records, moved to `memory` so that they can be changed. They must fit.
  std::span<char> edit();
};

/// Takes sorted pieces. Each is prepared on any thread, and then committed, one at a time and in
/// order.
class piece_consumer {
public:
  virtual ~piece_consumer() = default;
  virtual void prepare(piece& /*sorted*/) const {}
  virtual void commit(piece& sorted) = 0;

  /// In a unique sort: the greatest record so far, encoded, whose key is not taken again.
  std::string last_record;
};

/// Sorts what is in memory on all threads, by SquareSort's own steps: sort chunks, cut them at
/// pivots into pieces, sort the pieces. It needs no second copy of the data, and no index to it.
class piece_sorter {
public:
  piece_sorter(sort_context& context, const sort_plan& plan);

  /// Sorts `records` in chunks, where they lie. Input is also counted and encoded.
  slice_list sort_chunks(std::span<char> records, bool is_input);
  /// The same with chunks of `chunk_bytes`, which is at most `piece_bytes`.
  slice_list sort_chunks(std::span<char> records, bool is_input, std::size_t chunk_bytes);

  [[nodiscard]] piece_cutter cut(slice_list slices) const {
    return {context_.order, std::move(slices), piece_bytes_};
  }

  /// Hands all records to `consumer` in order. The slices stay as they are.
  void stream(slice_list slices, piece_consumer& consumer);
  /// Hands over the next few pieces, which stay valid until this sorter is used again.
  void stream_some(piece_cutter& cutter, piece_consumer& consumer) {
    stream(cutter, consumer, slots_.size());
  }

  [[nodiscard]] thread_pool& pool() { return pool_; }
  [[nodiscard]] std::span<char> workspace(unsigned worker) const;

private:
  void stream(piece_cutter& cutter, piece_consumer& consumer, std::size_t most_pieces);
  void sort_chunk(std::span<char> chunk, unsigned worker);
  void sort_piece(const slice_list& slices, std::string_view before, piece& result,
                  unsigned worker);
  char* sort_slices(const slice_list& slices, char* out, unsigned worker);

  sort_context& context_;
  std::size_t piece_bytes_;
  buffer memory_;
  std::vector<piece> slots_;
  thread_pool pool_;
};

} // namespace squaresort::detail
