#pragma once

#include "host/new_disks.hpp"
#include "support/data.hpp"
#include "support/engine_runner.hpp"

#include <squaresort/squaresort.hpp>

namespace squaresort::test {

template <class T, unsigned BlockBytes = 16384>
using small_vector = stxxl::vector<T, 2, stxxl::lru_pager<2>, BlockBytes>;

/// Leaves the last pages dirty.
template <class Vector>
void fill(Vector& vector, const std::vector<typename Vector::value_type>& values) {
  vector.clear();
  vector.resize(values.size());
  std::copy(values.begin(), values.end(), vector.begin());
}

template <class Vector> std::vector<typename Vector::value_type> contents(const Vector& vector) {
  std::vector<typename Vector::value_type> values;
  values.reserve(vector.size());
  for (auto at = vector.cbegin(); at != vector.cend(); ++at) values.push_back(*at);
  return values;
}

template <class S> std::vector<typename S::value_type> drain(S& source) {
  std::vector<typename S::value_type> values;
  for (; !source.empty(); ++source) values.push_back(*source);
  return values;
}

inline std::uint64_t allocated_bytes() {
  return stxxl::block_manager::get_instance()->get_current_allocation();
}

/// Gives STXXL four disks, once in a process.
inline void use_test_disks() {
  const temp_folder folder; // The disks' files have no names, so they outlast it.
  ::setenv("STXXLLOGFILE", "/dev/null", 1);
  ::setenv("STXXLERRLOGFILE", "/dev/null", 1);
  register_disks(detail::block_manager(*detail::this_host()),
                 std::vector<scratch_disk>(4, {folder.path(), UINT64_MAX, disk_type::ssd}));
}

/// Has four disks, and fails if a block leaks.
class on_test_disks : public testing::Test {
protected:
  on_test_disks() { use_test_disks(); }
  void TearDown() override { EXPECT_EQ(allocated_bytes(), 0U); }

  options small{.memory = detail::mib, .threads = 2};
};

} // namespace squaresort::test
