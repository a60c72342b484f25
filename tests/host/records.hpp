#pragma once

// These tests are C++11, and see only what is installed. They check against std::stable_sort.

#include <squaresort/squaresort.hpp>

#include <gmock/gmock.h>

#include <dirent.h>
#include <ftw.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <random>

namespace host_test {

constexpr std::size_t mib = 1 << 20;

struct edge {
  std::uint32_t from, to;
  std::uint64_t number; ///< Of the input, so that no two are alike.
};

inline bool operator==(const edge& a, const edge& b) {
  return a.from == b.from && a.to == b.to && a.number == b.number;
}

/// The usual comparator.
struct by_ends {
  bool operator()(const edge& a, const edge& b) const {
    return a.from < b.from || (a.from == b.from && a.to < b.to);
  }
};

inline std::vector<edge> make_edges(std::size_t count) {
  std::mt19937_64 random(count);
  std::vector<edge> edges(count);
  for (std::size_t i = 0; i < count; ++i) {
    edges[i] = {static_cast<std::uint32_t>(random() % 5000),
                static_cast<std::uint32_t>(random() % 50), i};
  }
  return edges;
}

template <class T, class Compare>
std::vector<T> stably_sorted(std::vector<T> values, Compare compare) {
  std::stable_sort(values.begin(), values.end(), compare);
  return values;
}

/// Whether `result` is in order, and holds the records of `input`.
inline testing::AssertionResult is_sorted_from(const std::vector<edge>& result,
                                               const std::vector<edge>& input) {
  if (!std::is_sorted(result.begin(), result.end(), by_ends()))
    return testing::AssertionFailure() << "out of order";
  const auto by_number = [](const edge& a, const edge& b) { return a.number < b.number; };
  if (stably_sorted(result, by_number) == stably_sorted(input, by_number))
    return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << "other records: " << result.size() << " of " << input.size();
}

template <class Source> std::vector<typename Source::value_type> drain(Source& source) {
  std::vector<typename Source::value_type> values;
  for (; !source.empty(); ++source) values.push_back(*source);
  return values;
}

inline squaresort::options small_options() {
  squaresort::options settings;
  settings.memory = mib;
  settings.threads = 2;
  return settings;
}

/// A new folder below the working one, which goes with all that it holds.
class temp_folder {
public:
  temp_folder() : path(make()) {}
  temp_folder(const temp_folder&) = delete;
  temp_folder& operator=(const temp_folder&) = delete;
  ~temp_folder() {
    const auto erase = [](const char* name, const struct stat*, int, FTW*) {
      return std::remove(name);
    };
    ::nftw(path.c_str(), erase, 8, FTW_DEPTH | FTW_PHYS);
  }

  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path + "/" + name) << bytes;
    return path + "/" + name;
  }

  std::vector<std::string> names() const {
    std::vector<std::string> found;
    const std::unique_ptr<DIR, int (*)(DIR*)> folder(::opendir(path.c_str()), &::closedir);
    while (const dirent* const entry = ::readdir(folder.get())) {
      if (entry->d_name[0] != '.') found.emplace_back(entry->d_name);
    }
    return found;
  }

  const std::string path;

private:
  static std::string make() {
    std::string name = "host.XXXXXX";
    if (::mkdtemp(&name[0]) == nullptr) throw std::runtime_error("cannot make a folder here");
    return std::unique_ptr<char, void (*)(void*)>(::realpath(name.c_str(), nullptr), &std::free)
        .get();
  }
};

} // namespace host_test
