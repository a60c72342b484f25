#pragma once

#include <boost/program_options/options_description.hpp>

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace squaresort::cli {

/// The flags that a command takes, with their help.
class flag_set {
public:
  explicit flag_set(const std::string& title) : described_(title, 100, 60) {}

  /// `names` is "long" or "long,s". A null `help` hides the flag.
  flag_set& flag(const char* names, const char* help);
  flag_set& value(const char* names, const char* value_name, const char* help);
  flag_set& include(const flag_set& other);

private:
  friend class arguments;
  boost::program_options::options_description described_;
  boost::program_options::options_description all_;
};

/// A parsed command line. Every failure is a `usage_error`.
class arguments {
public:
  arguments(std::span<const std::string> words, flag_set flags);

  /// If `--help` was given, prints `usage`, the flags and `examples`, and returns true.
  [[nodiscard]] bool print_help(std::string_view usage, std::string_view examples) const;

  [[nodiscard]] bool has(std::string_view name) const { return !all(name).empty(); }
  [[nodiscard]] std::vector<std::string> all(std::string_view name) const;
  /// The value of a flag that takes only one.
  [[nodiscard]] std::optional<std::string> one(std::string_view name) const;
  [[nodiscard]] std::string required(std::string_view name, std::string_view hint) const;
  [[nodiscard]] std::uint64_t count(std::string_view name, std::uint64_t otherwise,
                                    std::uint64_t least = 0, std::uint64_t most = UINT64_MAX) const;

  /// The words that are no flags.
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  /// The same, or standard input without any.
  [[nodiscard]] std::vector<std::string> inputs() const;
  /// The values of `--output`, or else "-". The same one, given again and again, is not parts.
  [[nodiscard]] std::vector<std::string> outputs() const;

  /// `-o d{0..3}/part` makes inputs of all but the first. Throws where a flag's value is followed
  /// by an operand that differs from it only in its digits or its folder.
  void refuse_unrepeated_flag() const;

private:
  struct given_flag {
    std::string name;
    std::string value;
    std::size_t operands_before;
  };

  [[nodiscard]] bool wants_next_word(const std::string& flag) const;
  void parse(const std::vector<std::string>& words);
  /// Wherever an operand follows a value of `flag`: that value, and the operand's index.
  [[nodiscard]] std::vector<std::pair<std::string, std::size_t>>
  operands_after(std::string_view flag) const;

  flag_set flags_;
  std::vector<given_flag> given_;
  std::vector<std::string> operands_;
};

} // namespace squaresort::cli
