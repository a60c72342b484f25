#pragma once

#include <memory>
#include <string>
#include <vector>

#include <squaresort/detail/record_order.hpp>
#include <squaresort/file_job.hpp>

#include "formats/byte_filter.hpp"
#include "formats/input_review.hpp"

namespace squaresort::detail {

// The seam between files and the engine. A format is a reader, a writer and an order, with byte
// filters before and after. To add one, derive from `file_format` and list it in format_table.cpp.

/// What stands before a file's records, and goes on top of the output.
struct preamble {
  std::string mark;   ///< A byte-order mark. The output has one if any input has.
  std::string header; ///< The output has that of the first input that has one.

  bool operator==(const preamble&) const = default;
};

/// Gives one file's records, in the layout of the format's order. `size` is that of all of them.
class record_reader : public source {
public:
  /// Passes over bytes of records, and returns how many there were. By default it reads them.
  virtual std::uint64_t skip(std::uint64_t num_bytes, const std::stop_token& stop) {
    return read_and_drop(*this, num_bytes, stop);
  }

  preamble start;
};

/// Turns sorted records back into a file's bytes. By default they are the same. Thread-safe.
class record_writer {
public:
  virtual ~record_writer() = default;

  [[nodiscard]] virtual std::string start(const preamble& found) const {
    return found.mark + found.header;
  }
  /// The bytes for `records`, in `room` if they differ.
  [[nodiscard]] virtual std::string_view restore(std::string_view records,
                                                 std::string& /*room*/) const {
    return records;
  }
};

/// One format, with the order that a job has chosen for it. Thread-safe once it is made.
class file_format {
public:
  virtual ~file_format() = default;

  /// Reads a file's start, holding at most `max_header_bytes` of it. Throws `usage_error`, now or
  /// in a later read, if the file is not of this format.
  [[nodiscard]] virtual std::unique_ptr<record_reader>
  reader(byte_reader bytes, std::size_t max_header_bytes, const std::stop_token& stop) const = 0;
  /// What a message calls a file's record of this index, as in "line 7".
  [[nodiscard]] virtual std::string name_record(std::uint64_t index) const {
    return "record " + std::to_string(index + 1);
  }

  [[nodiscard]] const record_layout& layout() const { return order->traits.layout; }

  std::shared_ptr<const record_writer> writer = std::make_shared<record_writer>();
  std::shared_ptr<const record_order> order; ///< The fastest that gives the job's output.
  /// For `check`: with the ties that the manual describes, which `order` may settle.
  std::shared_ptr<const record_order> checking_order;
  std::vector<std::shared_ptr<const byte_filter>> filters;
  /// Where the readers say what they notice about the job's inputs.
  std::shared_ptr<input_review> review = std::make_shared<input_review>();
  /// The format and order as the program's flags. Equal descriptions give equal output.
  std::string description;
  /// Records that `order` holds equal may differ, so their order shows in the output.
  bool ties_differ = true;
  bool has_crc_checksum = false; ///< `check` gives the checksum of the Sort Benchmark's valsort.
};

/// The format that `job.format` names. Throws `usage_error`, also for an order that it cannot give.
std::unique_ptr<file_format> make_format(const file_job& job);

} // namespace squaresort::detail
