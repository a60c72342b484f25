#pragma once

#include <map>
#include <squaresort/file_job.hpp>
#include <string_view>

namespace squaresort::detail {

/// Compares the headers of a job's inputs, of which only the first is kept. There may be very many
/// inputs, so little is kept of each.
class dropped_headers {
public:
  void note(std::size_t input, const std::string& input_name, std::string_view header,
            char terminator);
  /// For the lines that are dropped, and are not in the header that is kept.
  [[nodiscard]] std::vector<warning> warnings() const;

private:
  struct header_note {
    std::string input_name;                 ///< The first that has this header.
    std::vector<std::uint64_t> line_hashes; ///< The last stands for all that remain.
    std::vector<std::string> excerpts;
    std::size_t num_inputs = 1;
  };

  std::map<std::size_t, header_note> notes_; ///< By input.
  std::size_t num_unnoted_ = 0;
};

} // namespace squaresort::detail
