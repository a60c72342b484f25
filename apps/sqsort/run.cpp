#include "sqsort/run.hpp"

#include "sqsort/command_line.hpp"
#include "sqsort/debug_notes.hpp"
#include "sqsort/debug_output.hpp"
#include "sqsort/own_locale.hpp"
#include "sqsort/pipes.hpp"
#include "support/system/statx.hpp"

#include <squaresort/files.hpp>

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <iostream>
#include <random>

namespace squaresort::gnu {
namespace {

constexpr std::string_view help_text = R"(Usage: sqsort [OPTION...] [FILE...]

Sorts lines as GNU sort does, in your locale, on all cores and disks. No FILE, or -, is standard input.

Order:
  -k, --key=F[.C][OPTS][,F[.C][OPTS]]  a key from field F and character C, with any of bdfghiMnRrV
  -t, --field-separator=CHAR   fields end at CHAR, not at blanks
  -n, --numeric-sort           by decimal numbers
  -g, --general-numeric-sort   by floating-point numbers
  -h, --human-numeric-sort     by sizes, such as 2K and 1G
  -M, --month-sort             by the locale's months, such as JAN to DEC
  -V, --version-sort           by versions, so that chr2 is before chr10
  -R, --random-sort            shuffle the keys
      --random-source=FILE     take the shuffle from FILE
      --sort=WORD              numeric, general-numeric, human-numeric, month, version or random
  -b, --ignore-leading-blanks  skip blanks at the start of a key
  -d, --dictionary-order       compare only letters, digits and blanks
  -f, --ignore-case            fold lower case to upper
  -i, --ignore-nonprinting     compare only printable characters
  -r, --reverse                descending order
  -s, --stable                 equal keys keep their input order
  -u, --unique                 only the first line of each key

Work:
  -c, --check                  only verify the order, and name the first line that breaks it
  -C, --check=quiet            the same, in silence
  -m, --merge                  merge files that are each sorted
  -o, --output=FILE            write to FILE, which may be an input
  -z, --zero-terminated        lines end with NUL
      --debug                  underline what each key compares, and warn of doubtful keys
      --files0-from=FILE       take the inputs' names from FILE, each ended by NUL
  -S, --buffer-size=SIZE       memory, in KiB or with one of % b K M G T; at least 16M is taken
  -T, --temporary-directory=DIR  a folder for scratch; repeat it for each disk
      --parallel=N             threads
      --batch-size=N           has no effect
      --compress-program=NAME  has no effect
      --help, --version

Exit status: 0 success; 1 -c or -C found disorder; 2 any failure.
The manual's page sqsort.md lists every departure from GNU sort.
)";

std::vector<std::string> read_file_list(const std::string& path) {
  std::ifstream named;
  if (path != "-") named.open(path);
  std::istream& list = path == "-" ? std::cin : named;
  std::vector<std::string> names;
  for (std::string name; std::getline(list, name, '\0');) {
    if (name.empty() || name == "-")
      throw usage_error("name " + std::to_string(names.size() + 1) + " in '" + path +
                        "' is empty or '-', which --files0-from does not allow");
    names.push_back(name);
  }
  if (names.empty() || list.bad())
    throw usage_error("cannot read any file name from '" + path + "'");
  return names;
}

/// GNU sort also takes less than it is told to, where it cannot get that much.
std::size_t budget_for(std::uint64_t wanted_bytes) {
  wanted_bytes = std::min(wanted_bytes, physical_memory());
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; ::getrlimit(resource, &limit) == 0)
      wanted_bytes = std::min<std::uint64_t>(wanted_bytes, limit.rlim_cur / 4);
  }
  return std::max(wanted_bytes, std::uint64_t{16} << 20U);
}

/// A merge reads at once as many inputs as may be open, and needs scratch for more.
void allow_more_open_files() {
  rlimit descriptors{};
  if (::getrlimit(RLIMIT_NOFILE, &descriptors) != 0) return;
  descriptors.rlim_cur = descriptors.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &descriptors);
}

bool is_writable_folder(const std::filesystem::path& path) {
  return !path.empty() && ::faccessat(AT_FDCWD, (path / ".").c_str(), W_OK | X_OK, AT_EACCESS) == 0;
}

/// A bad folder is an error only once scratch is needed. The library treats $TMPDIR that way.
void choose_scratch(const std::vector<std::string>& folders, file_job& job) {
  for (const std::string& folder : folders) {
    if (is_writable_folder(folder)) job.disks.emplace_back(folder);
  }
  if (job.disks.empty() && !folders.empty()) ::setenv("TMPDIR", folders.front().c_str(), 1);
}

/// The library replaces an output, where GNU sort writes into it. If that would show or fail, and
/// the file is no input, it is written as a stream instead.
void keep_the_file(file_job& job) {
  const std::filesystem::path path = job.outputs.front();
  struct statx old{};
  if (::statx(AT_FDCWD, path.c_str(), 0, STATX_BASIC_STATS, &old) != 0 || !S_ISREG(old.stx_mode))
    return;
  std::error_code ignored;
  const auto is_output = [&](const std::string& input) {
    return std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, path, ignored);
  };
  const bool can_replace =
      old.stx_nlink == 1 && (old.stx_uid == ::geteuid() || ::geteuid() == 0) &&
      (old.stx_attributes & STATX_ATTR_MOUNT_ROOT) == 0 &&
      is_writable_folder(std::filesystem::canonical(path, ignored).parent_path());
  if (can_replace || std::ranges::any_of(job.inputs, is_output)) return;
  const int fd = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (fd < 0) return; // The library will say why.
  job.outputs = {"/proc/self/fd/" + std::to_string(fd)};
  job.on_output_stream = [path](int opened) {
    if (::ftruncate(opened, 0) == 0) return;
    const int cause = errno;
    throw io_error("cannot write '" + path.native() + "'", cause);
  };
}

int check(const command& given, const options& settings) {
  const std::vector<std::string>& inputs = given.job.inputs;
  if (inputs.size() > 1) throw usage_error("extra operand '" + inputs[1] + "' not allowed with -c");
  const check_result found = check_files(given.job, settings);
  if (!found.sorted && given.what == command::action::check)
    std::cerr << disorder_message(inputs.front(), *found.first_disorder + 1, found.disorder_record);
  return found.sorted ? 0 : 1;
}

int perform(command given, const host& program) {
  if (given.what == command::action::help || given.what == command::action::version) {
    if (given.what == command::action::help) std::cout << help_text;
    else std::cout << "sqsort (squaresort) " << program.version << '\n';
    if (!std::cout.flush()) throw io_error("cannot write standard output");
    return 0;
  }
  file_job& job = given.job;
  const std::optional<std::string> locale = locale_of_environment();
  job.locale = locale.value_or("");
  take_over(job.inputs);
  allow_more_open_files(); // The parser has held --batch-size against the old limit.
  if (given.file_list) job.inputs = read_file_list(*given.file_list);
  job.format = "lines";
  job.input_compression = job.output_compression = "none";
  job.as_is = job.any_line_length = job.whole_process = job.only_order = true;
  job.on_temporary_file = program.remove_on_signal;
  std::random_device entropy;
  const options settings{.memory = given.buffer_bytes ? budget_for(*given.buffer_bytes) : 0,
                         .threads = given.threads,
                         .seed = std::uint64_t{entropy()} << 32U | entropy()};
  if (given.checks()) return check(given, settings);

  choose_scratch(given.temporary_folders, job);
  if (job.outputs.empty()) job.outputs = {"-"};
  else keep_the_file(job);
  // Standard input has nothing more to give when it is named again.
  if (const auto first = std::ranges::find(job.inputs, "-"); first != job.inputs.end())
    job.inputs.erase(std::remove(first + 1, job.inputs.end(), "-"), job.inputs.end());
  const auto write_to = [&](const std::string& path) {
    job.outputs = {path};
    if (given.what == command::action::merge) merge_files(job, settings);
    else sort_files(job, settings);
  };
  if (given.debugs) {
    const detail::line_options order = detail::line_options_of(job);
    for (const std::string& note : debug_notes(given, order, locale.has_value()))
      std::cerr << program_invocation_short_name << ": " << note << '\n';
    write_with_marks(order, write_to);
  } else {
    write_to(job.outputs.front());
  }
  return 0;
}

void complain(const std::exception& failure) {
  std::cerr << program_invocation_short_name << ": " << failure.what() << '\n';
}

} // namespace

int run(std::span<const std::string> words, const host& program) {
  try {
    return perform(parse_command_line(words), program);
  } catch (const bad_choice& failure) {
    complain(failure);
    return 1;
  } catch (const io_error& failure) {
    if (failure.code() == std::errc::broken_pipe) std::ignore = std::raise(SIGPIPE);
    complain(failure);
  } catch (const std::exception& failure) {
    complain(failure);
  }
  return 2;
}

} // namespace squaresort::gnu
