#pragma once

#include "formats/format_context.hpp"
#include "formats/record_reader.hpp"
#include "formats/sniff/input_review.hpp"
#include "records/record_order.hpp"

// The seam between files and the engine. A format is a reader, a writer and an order, and
// compression lies outside them. To add one, derive from `file_format` and list it in
// format_table.cpp.

namespace squaresort::detail {

/// Owns what a format adds to the records of one file. One thread at a time calls it, in the order
/// of the file. The bytes that it returns are compressed like the records.
class record_writer {
public:
  virtual ~record_writer() = default;

  /// What goes before `record_bytes` of records. That is only a bound, unless `states_count`.
  [[nodiscard]] virtual std::string begin(const preamble& found, std::uint64_t /*record_bytes*/) {
    return found.mark + found.header;
  }
  /// Called only if `keeps_state`, with what `file_format::restore` has made of whole records.
  /// Returns the bytes to write now, which may lie in `room`, or be its own until the next call.
  [[nodiscard]] virtual std::string_view encode(std::string_view records, std::string& /*room*/) {
    return records;
  }
  [[nodiscard]] virtual std::string finish() { return {}; }

  // For a checkpoint:
  /// The bytes for any records that it has held back. More may follow.
  [[nodiscard]] virtual std::string flush() { return {}; }
  /// After that: all that it must remember.
  [[nodiscard]] virtual std::string state() const { return {}; }
  /// In place of `begin`, where an earlier process has written the file's start.
  virtual void resume(std::string_view /*state*/) {}
};

struct format_traits {
  /// What ends a line of its files. Nothing if they may begin with any bytes.
  std::optional<char> line_end{};
  bool carries_keys = false; ///< Records hold more than files do, so `restore` copies.
  /// What a record may have beyond the limit for a line, since that is not to count its keys.
  std::size_t added_bytes = 0;
  /// Records that the order holds equal may differ, so their order shows in the output.
  bool ties_differ = true;
  bool is_always_stable = false;
  bool has_crc_checksum = false; ///< `check` gives the checksum of the Sort Benchmark's valsort.
  bool states_count = false;     ///< A file begins with the number of its records.
  bool can_count = false;
  bool compresses_itself = false; ///< And within a codec, no other program would read it.
  bool keeps_state = false;       ///< A writer must see all records of its file, in turn.
  bool can_save_state = true;     ///< Or else a resumed job writes its files from their start.
  /// What a library of its own takes in any job. It then also gets `library_buffer_bytes`.
  std::size_t library_bytes = 0;
  bool numbers_records = false; ///< A reader must know how many records of the job precede its own.
};

/// One format, with the order that a job has chosen for it. The first file that is read may settle
/// the order and the traits. After that, all members are thread-safe.
class file_format {
public:
  virtual ~file_format() = default;

  [[nodiscard]] virtual format_traits traits() const = 0;
  /// The fastest that gives the job's output.
  [[nodiscard]] virtual const record_order& order() const = 0;
  /// For `check`: with the ties that the manual describes, which `order` may settle.
  [[nodiscard]] virtual const record_order& checking_order() const { return order(); }
  /// What the output depends on beside the job's own settings, such as a seed.
  [[nodiscard]] virtual std::vector<setting> identity() const { return {}; }

  /// Reads a file's start. Throws `usage_error`, now or in a later read, if the file is not of this
  /// format.
  [[nodiscard]] virtual std::unique_ptr<record_reader> reader(byte_reader bytes,
                                                              const reading& how) = 0;
  /// The bytes that whole `records` have in a file, in `room` if they differ.
  [[nodiscard]] virtual std::string_view restore(std::string_view records,
                                                 std::string& /*room*/) const {
    return records;
  }
  [[nodiscard]] virtual std::unique_ptr<record_writer> writer() const {
    return std::make_unique<record_writer>();
  }

  /// Appends a restored record with the size of its group. Only if it `can_count`.
  virtual void append_counted(std::string_view /*row*/, std::uint64_t /*count*/,
                              std::string& /*out*/) const {}
  /// The keys of a record as text, for the report; empty if it has none.
  [[nodiscard]] virtual std::string key_text(std::string_view /*record*/) const { return {}; }

  /// What a message calls a file's record of this index, as in "line 7".
  [[nodiscard]] virtual std::string name_record(std::uint64_t index,
                                                std::uint64_t /*header_lines*/) const {
    return "record " + std::to_string(index) + " (counting from 0)";
  }
  /// Once all inputs have been read: throws `usage_error` if, as a whole, they contradict the keys.
  virtual void conclude(const row_totals& /*of_all*/) const {}
  /// Whether it has inferred the type of a key from only the first rows.
  [[nodiscard]] virtual bool has_unproven_types() const { return false; }

  /// What its parsers have taken for granted since the start of the files. A later process, or
  /// another machine, must not assume otherwise.
  [[nodiscard]] virtual std::string learnt() const { return {}; }
  /// Takes that on. Throws `usage_error` if it contradicts what this one has learnt.
  virtual void learn(std::string_view /*others*/) {}

  [[nodiscard]] const record_layout& layout() const { return order().traits.layout; }

  /// Those that it was made with.
  rule_set rules = rule_set::current;
};

} // namespace squaresort::detail
