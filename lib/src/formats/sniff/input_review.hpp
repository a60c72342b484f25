#pragma once

#include "formats/convert/read_limits.hpp"
#include "formats/format_context.hpp"
#include "formats/sniff/containers.hpp"

#include <squaresort/file_job.hpp>

#include <atomic>
#include <map>
#include <mutex>

namespace squaresort::detail {

class input_review;

/// One opening of an input.
struct reading {
  const read_limits& limits; ///< They outlive the reader, as the review does.
  input_review& review;
  std::stop_token stop{};
  std::size_t input = 0; ///< Its number among the job's.
  bool is_first_look = true;
  /// Any record may sort first, so a sort's output can begin like a container or a mark.
  bool should_be_sorted = false;
  std::atomic<std::uint64_t>* bytes_read = nullptr; ///< For a reader that goes to the file itself.
  rule_set rules = rule_set::current;
  std::size_t num_inputs = 1;
  /// Opens any of the job's inputs once more, and decompresses it. Nothing for a pipe.
  std::function<std::optional<byte_reader>(std::size_t input)> open_again{};
};

/// Refuses inputs that are not what their job takes them for, unless it takes their bytes as they
/// are. Thread-safe.
class input_review {
public:
  /// `job` must outlive it.
  explicit input_review(const file_job& job) : job_(job) {}

  [[nodiscard]] bool takes_bytes_as_they_are() const { return job_.as_is; }
  /// The container that the file evidently is, unless the job takes bytes as they are. `terminator`
  /// is given for lines. A file that is only named as one is objected to.
  [[nodiscard]] const container* identify(byte_reader& bytes, std::optional<char> terminator,
                                          const reading& how);
  /// Throws `usage_error`. An input that should be sorted is only suspected.
  void object_to(const container& found, const input_file& input, bool expected_text,
                 const reading& how);
  /// Throws the refusal that was put off, if there is one: for that input, or for any.
  void refuse_suspect(const input_file* input = nullptr) const;

  // These throw `usage_error`.
  /// For lines with keys: refuses a table that `separator` alone would split wrongly.
  void look_for_quotes(byte_reader& text, char separator, const reading& how) const;
  /// Only the first input's header is kept, so this refuses a line that no other header repeats.
  void note_header(const input_file& input, std::string_view header, char terminator,
                   const reading& how);

  /// What a sort of the originals puts on top. A line from further down that has sorted first may
  /// look like a mark or a header too.
  struct expected_start {
    std::optional<bool> has_mark{};
    std::uint64_t most_header_lines = UINT64_MAX;
  };
  expected_start expected; ///< Set before the inputs that should be sorted are opened.

private:
  [[nodiscard]] bool is_lenient(const reading& how) const {
    return job_.as_is || job_.lenient || how.rules < rule_set::current;
  }
  void object(const input_file& input, usage_error refusal, const reading& how);

  const file_job& job_;

  mutable std::mutex mutex_;
  std::map<std::string, usage_error> suspects_;
  // Of the first input that has a header:
  std::size_t header_input_ = SIZE_MAX;
  std::string header_input_name_;
  std::string header_;
};

} // namespace squaresort::detail
