#pragma once

#include "job/output/output_sink.hpp"
#include "job/setup/job_setup.hpp"

#include <deque>

namespace squaresort::detail {

/// Writes this rank's records of one stretch, between those of the others.
class stretch_sink final : public sink {
public:
  /// With `stages`, it holds each bucket back until its size, and so its place, is known.
  stretch_sink(const job_setup& setup, output_sink::settings chosen, bool stages)
      : end_offset(chosen.start.bytes.num_bytes),
        file_(setup.inputs, setup.budget.engine, std::move(chosen)), stages_(stages) {}

  void begin(const outlook& ahead) override { file_.begin(ahead); }
  void prepare(parcel& records) const override { file_.prepare(records); }
  void commit(parcel& records) override {
    if (!stages_) return place(records);
    staged_.push_back({.bytes = {},
                       .room = std::string(records.bytes),
                       .num_records = records.num_records,
                       .first_key = records.first_key,
                       .last_key = records.last_key});
    staged_bytes_ += records.bytes.size();
  }
  void fill(const parcel& records) override {
    if (!stages_) file_.fill(records);
  }
  void end() override { file_.end(); }
  void abandon() override { file_.abandon(); }

  [[nodiscard]] std::uint64_t staged_bytes() const { return staged_bytes_; }
  /// Goes on at `offset`, with what it has held back.
  void move_to(std::uint64_t offset) {
    output_position there = file_.position();
    there.bytes = {offset};
    file_.move_to(there);
    for (; !staged_.empty(); staged_.pop_front()) {
      parcel& next = staged_.front();
      next.bytes = next.room;
      place(next);
      file_.fill(next);
    }
    staged_bytes_ = 0;
  }

  [[nodiscard]] const output_sink& file() const { return file_; }

  std::uint64_t end_offset; ///< Of what all ranks have written so far.
  // Where the first and the last of its own parcels begin, if it has any records:
  std::uint64_t first_offset = UINT64_MAX;
  std::uint64_t last_offset = 0;

private:
  void place(parcel& records) {
    if (records.num_records > 0) {
      last_offset = file_.position().bytes.num_bytes;
      first_offset = std::min(first_offset, last_offset);
    }
    file_.commit(records);
  }

  output_sink file_;
  bool stages_;
  std::deque<parcel> staged_;
  std::uint64_t staged_bytes_ = 0;
};

} // namespace squaresort::detail
