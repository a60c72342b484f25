#pragma once

#include "formats/convert/conversion.hpp"
#include "formats/format_context.hpp"
#include "formats/sniff/compression.hpp"
#include "formats/sniff/input_review.hpp"
#include "formats/text/wide_text.hpp"
#include "records/record_order.hpp"

#include <squaresort/file_job.hpp>

#include <memory>
#include <string>
#include <vector>

namespace squaresort::detail {

// The seam between files and the engine. A format is a reader, a writer and an order, and
// compression lies outside them. To add one, derive from `file_format` and list it in
// format_table.cpp.

/// What stands before a file's records, and goes on top of the output.
struct preamble {
  std::string mark;   ///< A byte-order mark. The output has one if any input has.
  std::string header; ///< The output has that of the first input that has one.
  std::optional<text_encoding> encoding{}; ///< Nothing for an empty or binary file.

  [[nodiscard]] bool same_text(const preamble& other) const {
    return mark == other.mark && header == other.header;
  }
};

/// Gives one file's records, in the layout of the format's order. `size` is that of all of them.
class record_reader : public source {
public:
  /// Passes over bytes of records, and returns how many there were. By default it reads them.
  virtual std::uint64_t skip(std::uint64_t num_bytes, const std::stop_token& stop) {
    return read_and_drop(*this, num_bytes, stop);
  }
  /// What the records are known to take in a plain output.
  [[nodiscard]] virtual std::uint64_t least_file_bytes() const { return size().value_or(0); }
  /// Complete once all has been read.
  [[nodiscard]] virtual row_totals totals() const { return {}; }
  /// What makes its records of rows, if anything does.
  [[nodiscard]] virtual conversion* rows() { return nullptr; }

  preamble start;
  std::uint64_t header_lines = 0;
  bool converts = false; ///< It has a `conversion`, whose blocks the budget must cover.
};

/// Turns sorted records back into a file's bytes. By default they are the same. Thread-safe.
class record_writer {
public:
  virtual ~record_writer() = default;

  /// What goes before `record_bytes` of records. That is only a bound, unless `states_count`.
  [[nodiscard]] virtual std::string start(const preamble& found,
                                          std::uint64_t /*record_bytes*/) const {
    return found.mark + found.header;
  }
  /// The bytes for `records`, in `room` if they differ.
  [[nodiscard]] virtual std::string_view restore(std::string_view records,
                                                 std::string& /*room*/) const {
    return records;
  }

  [[nodiscard]] virtual bool copies() const { return false; } ///< `restore` uses its room.
  [[nodiscard]] virtual bool states_count() const { return false; }
};

/// One format, with the order that a job has chosen for it.
class file_format {
public:
  virtual ~file_format() = default;

  /// Reads a file's start. Throws `usage_error`, now or in a later read, if the file is not of this
  /// format. The first file may settle the order; after that, calls may run at once. `limits` must
  /// outlive the reader.
  [[nodiscard]] virtual std::unique_ptr<record_reader>
  reader(byte_reader bytes, const read_limits& limits, const std::stop_token& stop) = 0;
  /// What a message calls a file's record of this index, as in "line 7".
  [[nodiscard]] virtual std::string name_record(std::uint64_t index,
                                                std::uint64_t /*header_lines*/) const {
    return "record " + std::to_string(index) + " (counting from 0)";
  }

  // Where several machines each read a share of the input, and have a format of their own:
  /// What this one has taken for granted since the start of the files.
  [[nodiscard]] virtual std::string assumptions() const { return {}; }
  /// Takes on those of another. Throws `usage_error` if they contradict its own.
  virtual void assume(std::string_view /*others*/) {}

  [[nodiscard]] const record_layout& layout() const { return order->traits.layout; }

  std::shared_ptr<const record_writer> writer = std::make_shared<record_writer>();
  std::shared_ptr<const record_order> order; ///< The fastest that gives the job's output.
  /// For `check`: with the ties that the manual describes, which `order` may settle.
  std::shared_ptr<const record_order> checking_order;
  compression codecs;
  /// Where the readers say what they notice about the job's inputs.
  std::shared_ptr<input_review> review = std::make_shared<input_review>();
  /// The format and order as the program's flags. Equal descriptions give equal output.
  std::string description;
  /// What ends a line of its files. Nothing if they may begin with any bytes.
  std::optional<char> line_end;
  /// What a record may have beyond the limit for a line, since that is not to count its keys.
  std::size_t added_bytes = 0;
  /// Records that `order` holds equal may differ, so their order shows in the output.
  bool ties_differ = true;
  bool is_always_stable = false;
  bool has_crc_checksum = false; ///< `check` gives the checksum of the Sort Benchmark's valsort.
};

/// `job.format` in lower case, or else what the suffixes of all inputs say, or else nothing.
std::string format_name(const file_job& job);

/// The format of that name. Throws `usage_error`, also for an order that it cannot give.
std::unique_ptr<file_format> make_format(const file_job& job, const format_context& context = {});

/// Gives a format what all have in common.
void complete_format(file_format& format, std::string_view name, const file_job& job);

} // namespace squaresort::detail
