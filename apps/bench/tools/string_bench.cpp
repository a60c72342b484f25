// Times `string_sorter` beside the same bytes as lines. Each way runs in a process of its own.
//
//   string-bench make FILE COUNT       writes COUNT random lines of 100 bytes
//   string-bench lines FILE MIB        sorts them by `sort_files`, to /dev/null
//   string-bench strings FILE MIB      pushes each as a key of 10 bytes and a value, and reads all
//
// Scratch goes to the current folder.

#include <squaresort/files.hpp>
#include <squaresort/string_sorter.hpp>

#include <sys/resource.h>

#include <array>
#include <chrono>
#include <cstring>
#include <fstream>
#include <iostream>
#include <random>

namespace {

constexpr std::size_t line_bytes = 100;
constexpr std::size_t key_bytes = 10;

void make_lines(const std::string& path, std::uint64_t count) {
  std::ofstream file(path, std::ios::binary);
  std::mt19937_64 random(count);
  std::string line(line_bytes, '\n');
  for (; count > 0; --count) {
    std::uint64_t bits = 0;
    for (std::size_t at = 0; at + 1 < line_bytes; ++at, bits >>= 6U) {
      if (at % 10 == 0) bits = random();
      line[at] = static_cast<char>('0' + bits % 64);
    }
    file << line;
  }
  if (!file.flush()) throw std::runtime_error("cannot write " + path);
}

std::uint64_t sort_as_strings(const std::string& path, const squaresort::options& settings) {
  squaresort::string_sorter strings(settings);
  std::ifstream file(path, std::ios::binary);
  std::string block(1000 * line_bytes, '\0');
  std::uint64_t balance = 0;
  while (file.read(block.data(), std::ssize(block)).gcount() > 0) {
    std::string_view rest(block.data(), static_cast<std::size_t>(file.gcount()));
    for (; rest.size() >= line_bytes; rest.remove_prefix(line_bytes)) {
      strings.push(rest.substr(0, key_bytes), rest.substr(key_bytes, line_bytes - key_bytes - 1));
      balance += static_cast<std::uint64_t>(rest[0] * rest[line_bytes - 2]);
    }
  }
  std::array<char, key_bytes> last{};
  for (strings.sort(); !strings.empty(); ++strings) {
    const char* const key = strings.key().data();
    if (std::memcmp(key, last.data(), key_bytes) < 0) throw std::runtime_error("out of order");
    std::memcpy(last.data(), key, key_bytes);
    balance -= static_cast<std::uint64_t>(key[0] * strings.value().back());
  }
  if (balance != 0) throw std::runtime_error("other records came out");
  return strings.report().records;
}

} // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() != 3 || (words[0] != "make" && words[0] != "lines" && words[0] != "strings"))
    throw std::runtime_error("usage: make FILE COUNT | lines FILE MIB | strings FILE MIB");
  if (words[0] == "make") {
    make_lines(words[1], std::stoull(words[2]));
    return 0;
  }
  const squaresort::options settings{.memory = std::stoull(words[2]) << 20U, .disks = {"."}};
  const squaresort::file_job job{.inputs = {words[1]}, .outputs = {"/dev/null"}, .format = "lines"};
  const auto start = std::chrono::steady_clock::now();
  const std::uint64_t records = words[0] == "lines" ? squaresort::sort_files(job, settings).records
                                                    : sort_as_strings(words[1], settings);
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  rusage used{};
  ::getrusage(RUSAGE_SELF, &used);
  std::cout << words[0] << ": " << records << " records in " << took.count() << " s, peak RSS "
            << used.ru_maxrss / 1024 << " MiB\n";
} catch (const std::exception& failure) {
  std::cerr << "string-bench: " << failure.what() << '\n';
  return 2;
}
