#pragma once

#include "engine/columns/journal.hpp"
#include "engine/output/bucket_source.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// Where one part of the result goes.
struct output_part {
  sink* to;
  std::size_t lane = 0; ///< Parts of one lane are written in turn, and the lanes at once.
};

/// Who writes the result. This is one machine alone; the ranks of a cluster derive from it.
class team {
public:
  /// A bucket, and where it goes.
  struct delivery {
    slice_list slices;
    std::size_t part;
    piece_consumer* to;
  };

  virtual ~team() = default;

  /// See `skew_transpose::pivot_agreement`.
  virtual std::optional<pivot> agree(std::optional<pivot> proposed) { return proposed; }
  /// Sorts the buckets into their consumers, in pieces of up to `piece_bytes`.
  virtual void deliver(piece_sorter& workers, std::span<delivery> buckets, std::size_t piece_bytes);
};

/// A section that runs beside others, with its share of the memory.
struct wave_member {
  std::size_t section;
  std::size_t memory_bytes = 0;
};
using wave = std::vector<wave_member>;

/// The one writer of buckets: for a sort, a merge and a cluster.
class bucket_writer {
public:
  /// All arguments must outlive it.
  bucket_writer(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                bucket_source& source, std::span<const output_part> outputs,
                progress_journal& journal = progress_journal::none())
      : context_(context), plan_(plan), workers_(workers), source_(source), outputs_(outputs),
        journal_(journal) {}

  /// Alone, as consecutive parts of equal size. Without `sections` it starts from the beginning.
  void write(std::vector<section> sections = {});
  /// One wave after another, as far as the sections have not come already.
  void write(std::vector<section> sections, std::span<const wave> waves, team& writers);

private:
  struct running;

  [[nodiscard]] std::vector<wave> make_waves(std::span<const section> sections) const;
  void write_wave(const wave& members, std::span<section> sections, team& writers);
  void begin_part(running& own, std::size_t ring_bytes);
  void end_part(running& own);
  /// Writes what belongs to the parts that end within `bucket`, and leaves the rest in it.
  void finish_parts(running& own, slice_list& bucket, team& writers);

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  bucket_source& source_;
  std::span<const output_part> outputs_;
  progress_journal& journal_;
  std::uint64_t total_bytes_ = bytes_left(source_.whole());
};

} // namespace squaresort::detail
