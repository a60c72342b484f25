#pragma once

#include "io/files/output_file.hpp"
#include "job/output/numbered_parts.hpp"
#include "job/output/output_sink.hpp"
#include "job/setup/job_setup.hpp"

#include <deque>

namespace squaresort::detail {

/// The files that a sort makes, and the order in which they take their names.
class job_outputs {
public:
  /// Checks that each can be written. `setup` must outlive it.
  explicit job_outputs(const job_setup& setup);

  [[nodiscard]] std::size_t num_parts() const { return parts_.size(); }
  [[nodiscard]] output_file& part(std::size_t index) { return parts_.at(index); }

  /// Opens a part, and tells the job's owner what it asked to know.
  const file& open(std::size_t index);
  /// For a sink of that part, which `open` gives the file of.
  [[nodiscard]] output_sink::settings sink_settings(std::size_t index,
                                                    std::function<const file&()> open);

  /// For parts of a given size, where the job's own outputs are only patterns: makes the next. Its
  /// file has the hidden name `hidden`, unless that is empty, and is closed when it ends.
  [[nodiscard]] output_sink::settings add_numbered(const std::filesystem::path& hidden);
  [[nodiscard]] std::string name_of(std::size_t part) const {
    return names_ ? names_->of(part) : setup_.job.outputs[part];
  }

  /// Writes the report, if the job wants one. It does not yet take its name. With a `hidden_name`
  /// it has that one meanwhile, so that the next process finds it after a kill.
  void write_stats(std::string_view json, const std::string& hidden_name = {});
  /// Puts the report in place, then the finished parts, but for those that an earlier process has
  /// `renamed` already.
  void publish(const std::vector<bool>& renamed = {});

private:
  void announce(const output_file& output) const;

  const job_setup& setup_;
  std::deque<output_file> parts_;
  std::optional<part_names> names_;
  std::deque<output_file> numbered_;
  std::optional<output_file> stats_;
  std::vector<std::shared_ptr<const byte_encoder>> compressors_; ///< For each part; may be null.
};

/// Adds what the readers know to the engine's figures.
void add_reading(report& figures, const input_set& inputs, const row_totals& rows);

} // namespace squaresort::detail
