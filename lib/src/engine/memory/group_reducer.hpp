#pragma once

#include "engine/memory/piece.hpp"

namespace squaresort::detail {

/// Passes on only the first record of each group in one list of slices. If records are counted,
/// it gets the count of its whole group. The list's last group may go on in the next list, so it
/// then waits as the consumer's `last_record`.
class group_reducer final : public piece_consumer {
public:
  /// `slices` become those that are to be sorted. With `is_last`, nothing waits.
  group_reducer(const record_order& order, slice_list& slices, piece_consumer& end, bool is_last);

  /// The record that the first piece follows, if that is of a group which has been passed on.
  [[nodiscard]] std::string_view before() const {
    return order_.traits.is_counted ? std::string_view() : earlier_;
  }
  void pass_to(piece_consumer& next) { to_ = &next; }

  void prepare(piece& sorted) const override;
  void commit(piece& sorted) override { to_->commit(sorted); }
  void fill(const piece& sorted) override { to_->fill(sorted); }
  void abandon() override { to_->abandon(); }
  [[nodiscard]] bool is_full() const override { return to_->is_full(); }

private:
  /// The records of a slice that are in the group of `member`.
  [[nodiscard]] std::string_view group_in(std::string_view slice, std::string_view member) const;
  [[nodiscard]] std::uint64_t count_group(std::string_view member) const;
  /// Takes the last group off the slices, and returns it as one record.
  std::string hold_back(slice_list& slices) const;

  const record_order& order_;
  piece_consumer* to_;
  std::string earlier_;
  slice_list slices_;
};

} // namespace squaresort::detail
