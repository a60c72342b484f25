#pragma once

#include "engine/memory/cuts.hpp"

#include <array>
#include <list>
#include <optional>

namespace squaresort::detail {

/// Cuts sorted slices at ever finer pivots into pieces that fit the cache: the skew transpose,
/// one level down. The pieces, each sorted, are the sorted whole.
///
/// Threads share the cutting. Each claims a stretch under their common lock, halves it without
/// the lock, and puts the halves in its place.
class piece_cutter {
public:
  struct stretch {
    slice_list slices;       ///< None is empty.
    std::string_view before; ///< The greatest record before it, if the cutter keeps track.
    std::size_t num_bytes = 0;
    /// A piece has at most `piece_bytes`, unless it is a single record.
    enum : std::uint8_t { piece, too_large, claimed } state = too_large;
  };
  using place = std::list<stretch>::iterator;

  /// With `before`, which may be empty, it keeps track of the record before each piece.
  piece_cutter(const record_order& order, slice_list slices, std::size_t piece_bytes,
               std::optional<std::string_view> before = {});

  [[nodiscard]] bool empty() const { return pending_.empty(); }
  [[nodiscard]] bool has_piece() const {
    return !empty() && pending_.front().state == stretch::piece;
  }
  stretch take_piece();

  /// The first stretch that needs cutting, if it is among the next `reach`.
  std::optional<place> claim(std::size_t reach);
  /// Needs no lock.
  [[nodiscard]] std::array<stretch, 2> halve(place claimed) const;
  void replace(place claimed, std::array<stretch, 2> halves);

  /// For a single thread: cuts as far as needed, and takes the next piece.
  slice_list next();

private:
  [[nodiscard]] stretch make_stretch(slice_list slices, std::string_view before) const;

  const record_order* order_;
  std::size_t piece_bytes_;
  bool tracks_before_;
  std::list<stretch> pending_;
};

} // namespace squaresort::detail
