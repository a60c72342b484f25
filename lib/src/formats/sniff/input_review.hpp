#pragma once

#include "formats/sniff/containers.hpp"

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

  /// The container that the file evidently is, unless the job takes bytes as they are.
  /// `terminator` is given for lines.
  [[nodiscard]] const container* identify(byte_reader& bytes, std::optional<char> terminator,
                                          const std::stop_token& stop) const;
  /// Throws `usage_error`, unless the input is being checked.
  void object_to(const container& found, const input_file& input, bool expected_text);
  /// Gives the job this warning once.
  void warn(warning notice);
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
  /// What a sort of the originals puts on top. A line from further down that has sorted first may
  /// look like a mark or a header too.
  struct expected_start {
    std::optional<bool> has_mark{};
    std::uint64_t most_header_lines = UINT64_MAX;
  };
  expected_start expected; ///< Set before the checked inputs are opened.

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

  mutable std::mutex mutex_;
  std::map<std::string, usage_error> suspects_;
  std::set<std::string> searched_for_quotes_;
  bool found_quotes_ = false;
  std::map<std::size_t, header_note> headers_;
  bool compared_headers_ = false;
  std::set<std::string> warned_;
  std::vector<warning> waiting_;
};

} // namespace squaresort::detail
