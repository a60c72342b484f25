#pragma once

#include "formats/byte_reader.hpp"

#include <squaresort/file_job.hpp>

#include <map>
#include <mutex>
#include <set>

namespace squaresort::detail {

/// What a format's readers notice about one job's inputs, and what follows from it: a refusal or a
/// warning. Readers may run on any thread and open a file many times, so warnings wait here for the
/// calling thread. Thread-safe, but for `begin_check`.
class input_review {
public:
  input_review() = default;
  explicit input_review(const file_job& job);

  /// Throws `usage_error` if the file is evidently a container. `terminator` is given for lines.
  void screen(byte_reader& bytes, std::optional<char> terminator, const std::stop_token& stop);
  /// Notes a table that `separator` alone would split wrongly.
  void look_for_quotes(byte_reader& text, char separator, const std::stop_token& stop);
  /// Notes an input's header, since only the first is kept.
  void note_header(const input_file& input, std::string_view header, char terminator);
  /// Gives the job each warning that it has not had. Which header is kept is known only once
  /// `all_opened`.
  void deliver(const file_job& job, bool all_opened);

  /// Any record may sort first, so a sort's output can begin like a container. From now on such an
  /// input is only suspected, and refused if it turns out to be no sort's output.
  void begin_check(const file_job& job);
  /// Whether the input is being checked, and not one of the originals.
  [[nodiscard]] bool is_checked(const input_file& input) const {
    return checked_.contains(input.path);
  }
  /// Throws the refusal that was put off, if there is one: for that input, or for any.
  void refuse_suspect(const input_file* input = nullptr) const;
  /// Whether the checked inputs have a byte-order mark, if the job's other files tell.
  [[nodiscard]] std::optional<bool> expects_mark() const { return expects_mark_; }

private:
  struct header_note {
    std::string input_name;
    std::vector<std::uint64_t> line_hashes; ///< The last stands for all that remain.
    std::vector<std::string> excerpts;
  };

  [[nodiscard]] std::vector<warning> dropped_headers() const;

  bool as_is_ = false;
  std::map<std::string, std::size_t> places_; ///< Of each path among the inputs.
  std::set<std::string> checked_;
  std::optional<bool> expects_mark_;

  mutable std::mutex mutex_;
  std::map<std::string, usage_error> suspects_;
  std::set<std::string> searched_for_quotes_;
  bool found_quotes_ = false;
  std::map<std::size_t, header_note> headers_;
  bool compared_headers_ = false;
  std::vector<warning> waiting_;
};

} // namespace squaresort::detail
