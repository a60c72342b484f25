#pragma once

#include "job/output/job_publication.hpp"
#include "job/output/output_list.hpp"
#include "job/output/output_sink.hpp"
#include "job/output/report_json.hpp"
#include "job/setup/job_setup.hpp"

#include <deque>

namespace squaresort::detail {

/// The files that a sort makes, from their opening until they have their names.
class job_outputs {
public:
  /// Checks that each can be written. Both arguments must outlive it.
  job_outputs(const job_setup& setup, job_publication& publishing);

  [[nodiscard]] std::size_t num_parts() const { return parts_.size(); }
  [[nodiscard]] output_file& part(std::size_t index) { return parts_.at(index); }

  /// Opens a part, and tells the job's owner what it asked to know.
  const file& open(std::size_t index);
  /// For a sink of that part, which `open` gives the file of.
  [[nodiscard]] output_sink::settings sink_settings(std::size_t index,
                                                    std::function<const file&()> open);

  /// For parts of a given size, where the job's own outputs are only patterns: makes a hidden
  /// folder for each, so that the job's owner need be told of no other name.
  void prepare_numbered();
  /// Begins the next such part, on any thread. It stays valid until two more have begun.
  output_sink& add_numbered();
  /// Lists a part that has ended. Numbered ones do that themselves.
  void note(const report::output& part, std::uint64_t bytes_written);
  /// To the parts that have been noted, by this process.
  [[nodiscard]] std::uint64_t bytes_written() const { return bytes_written_; }

  /// Writes the report, and puts it and the finished parts in place, but for those that an earlier
  /// process has `renamed` already. The job's `job_publication` must then `end`.
  void publish(const report& figures, std::span<const rank_report> ranks,
               const std::vector<bool>& renamed);
  /// For `report::outputs`.
  [[nodiscard]] std::vector<report::output> list() const;

private:
  struct numbered_part {
    output_file file;
    std::optional<output_sink> sink{};
  };

  [[nodiscard]] output_file::name_source hidden_name(std::size_t output);
  [[nodiscard]] std::filesystem::path hidden_part(std::size_t part) const;
  void write_stats(const std::function<void(const text_sink&)>& write_report);
  void list_numbered_steps(const publication::step_sink& take) const;
  /// Whether the job began under a release that had no `overwrite`.
  [[nodiscard]] bool is_old() const { return setup_.format.rules != rule_set::current; }

  const job_setup& setup_;
  job_publication& publishing_;
  part_names* names_; ///< Null unless the parts are numbered.
  access_limit limit_;
  std::deque<output_file> parts_;
  std::optional<output_file> stats_;
  std::vector<std::shared_ptr<const byte_encoder>> compressors_; ///< For each part; may be null.
  output_list listed_;
  std::uint64_t bytes_written_ = 0;

  std::vector<std::filesystem::path> hidden_folders_; ///< For each pattern.
  std::deque<std::unique_ptr<numbered_part>> open_numbered_;
  std::size_t num_numbered_ = 0;
};

report::output describe_part(std::string path, const output_sink& ended);

/// Adds what the readers know to the engine's figures.
void add_reading(report& figures, const input_set& inputs, const row_totals& rows);

} // namespace squaresort::detail
