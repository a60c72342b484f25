#include "common/process.hpp"

#include "common/status_line.hpp"
#include "formats/compression/codec.hpp"
#include "support/bytes.hpp"
#include "support/features.hpp"

#include <squaresort/error.hpp>

#include <dirent.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <forward_list>

namespace squaresort::cli {
namespace {

struct doomed_path {
  std::string path;
  const doomed_path* next;
};

/// A signal handler can reach nothing but a global. No entry is ever freed.
std::atomic<const doomed_path*> doomed_paths = nullptr;

/// Those that terminals, schedulers and limits send.
constexpr std::array ending_signals{SIGINT,  SIGTERM, SIGHUP,  SIGQUIT, SIGUSR1,
                                    SIGUSR2, SIGALRM, SIGXCPU, SIGPIPE};

/// Removes a folder of files, with only the calls that a signal handler may make. Other threads
/// may still be adding files.
void remove_folder(const char* path) {
  const int folder = ::open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  alignas(dirent64) std::array<char, 4096> entries{};
  for (int round = 0; folder >= 0 && round < 100 && ::rmdir(path) != 0; ++round) {
    ::lseek(folder, 0, SEEK_SET);
    for (long size = 1; size > 0;) {
      size = ::syscall(SYS_getdents64, folder, entries.data(), entries.size());
      for (long at = 0; at < size;) {
        const char* const entry = entries.data() + at;
        ::unlinkat(folder, entry + offsetof(dirent64, d_name), 0);
        at += detail::load<unsigned short>(entry + offsetof(dirent64, d_reclen));
      }
    }
  }
}

/// Nothing has to be unwound: scratch has no name, and a checkpoint is whole at every instant.
extern "C" void end_by_signal(int number) {
  for (const doomed_path* each = doomed_paths; each != nullptr; each = each->next) {
    if (::unlink(each->path.c_str()) != 0) remove_folder(each->path.c_str());
  }
  end_status_line();
  std::ignore = std::signal(number, SIG_DFL);
  std::ignore = std::raise(number);
  ::_exit(128 + number); // A container's first process cannot be ended by its own signal.
}

/// The soft limit is low only for the sake of select(), which we do not use.
void allow_all_descriptors() {
  rlimit descriptors{};
  if (::getrlimit(RLIMIT_NOFILE, &descriptors) != 0) return;
  descriptors.rlim_cur = descriptors.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &descriptors);
}

} // namespace

std::string version_text(std::string_view program) {
  std::string with;
  std::string without;
  for (const detail::codec* each : detail::all_codecs)
    (each->built_in != nullptr ? with : without) += " " + std::string(each->name);
  return std::string(program) + " " + std::string(version) +
         "\ncodecs:" + (with.empty() ? " none" : with) +
         (without.empty() ? "" : " (without" + without + ")") +
         "\nvector instructions: " + detail::describe_instruction_sets() + "\n";
}

void prepare_process(ignored_signals rule) {
  // A closed standard descriptor must not be taken by a data file. These fail on use, as it would.
  for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; ++fd) {
    if (::fcntl(fd, F_GETFD) < 0) ::open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  std::ignore = std::signal(SIGXFSZ, SIG_IGN);
  for (const int number : ending_signals) {
    struct sigaction action{};
    ::sigaction(number, nullptr, &action);
    // One that is ignored stays so, as under nohup.
    const bool may_stay =
        rule == ignored_signals::all_stay || (number != SIGINT && number != SIGTERM);
    if (may_stay && action.sa_handler != SIG_DFL) continue;
    action.sa_handler = end_by_signal;
    action.sa_flags = SA_NODEFER;
    ::sigaction(number, &action, nullptr);
  }

  // The budget is for the whole process, so freed memory goes back at once and threads stay small.
  ::mallopt(M_ARENA_MAX, 1);
  ::mallopt(M_MMAP_THRESHOLD, 128 * detail::kib);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 3 * detail::mib / 2);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
}

void ignore_ending_signals() {
  for (const int number : ending_signals) std::ignore = std::signal(number, SIG_IGN);
}

std::pair<std::string, exit_status> describe_failure() {
  try {
    throw;
  } catch (const usage_error& failure) {
    return {with_flags(failure.what(), failure.about()), bad_usage};
  } catch (const std::bad_alloc&) {
    return {"out of memory; lower the budget", io_failure};
  } catch (const io_error& failure) {
    if (failure.code() == std::errc::broken_pipe) end_by_signal(SIGPIPE);
    return {with_flags(failure.what(), failure.about()), io_failure};
  } catch (const std::exception& failure) {
    return {failure.what(), io_failure};
  }
}

int run_reporting_errors(std::string_view program, const std::function<int()>& body) {
  allow_all_descriptors();
  try {
    return body();
  } catch (const std::exception&) {
    const auto [message, status] = describe_failure();
    print_error(std::string(program) + ": " + message + "\n");
    return status;
  }
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw io_error("cannot write to standard output", errno);
}

void print_error(std::string_view text) {
  erase_status_line();
  std::ignore = std::fwrite(text.data(), 1, text.size(), stderr);
}

void print_warning(const warning& given) {
  print_error("squaresort: warning: " + with_flags(given.message, given.about) + "\n");
}

std::string with_flags(std::string message, const std::vector<setting>& about) {
  for (const setting& each : about) {
    message += (&each == about.data() ? " (--" : ", --") + each.name;
    if (!each.value.empty()) message += " " + each.value;
  }
  return about.empty() ? message : message + ")";
}

void remove_on_signal(const std::string& path) {
  static auto& all = *new std::forward_list<doomed_path>;
  doomed_paths = path.empty() ? nullptr : &all.emplace_front(doomed_path{path, doomed_paths});
}

} // namespace squaresort::cli
