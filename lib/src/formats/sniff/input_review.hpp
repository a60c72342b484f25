#pragma once

#include "formats/convert/read_limits.hpp"
#include "formats/sniff/containers.hpp"
#include "formats/sniff/dropped_headers.hpp"

#include <atomic>
#include <map>
#include <mutex>
#include <set>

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
  std::size_t num_inputs = 1;
  /// Opens any of the job's inputs once more, and decompresses it. Nothing for a pipe.
  std::function<std::optional<byte_reader>(std::size_t input)> open_again{};
};

/// What a format's readers notice about one job's inputs, and what follows from it: a refusal or a
/// warning. Readers may run on any thread and open a file many times, so warnings wait here for the
/// calling thread. Thread-safe.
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

  /// Gives the job this warning once.
  void warn(warning notice) {
    doubt(std::move(notice));
  }
  /// The same for rows that contradict a guess about them.
  void doubt(warning notice);
  /// Notes a table that `separator` alone would split wrongly.
  void look_for_quotes(byte_reader& text, char separator, const reading& how);
  /// Notes an input's header, since only the first is kept.
  void note_header(const input_file& input, std::string_view header, char terminator,
                   const reading& how);
  /// Gives the job each warning that it has not had. Which header is kept is known only once
  /// `all_opened`.
  void deliver(bool all_opened);

  /// What a sort of the originals puts on top. A line from further down that has sorted first may
  /// look like a mark or a header too.
  struct expected_start {
    std::optional<bool> has_mark{};
    std::uint64_t most_header_lines = UINT64_MAX;
  };
  expected_start expected; ///< Set before the inputs that should be sorted are opened.

private:
  void object(const input_file& input, usage_error refusal, const reading& how);

  const file_job& job_;

  mutable std::mutex mutex_;
  std::map<std::string, usage_error> suspects_;
  std::atomic<bool> found_quotes_ = false;
  dropped_headers headers_;
  std::set<std::string> warned_;
  std::vector<warning> waiting_;
};

} // namespace squaresort::detail
