#pragma once

#include "records.hpp"

#include <stxxl/stream>
#include <stxxl/vector>

namespace host_test {

namespace block_layer = squaresort::detail::block_layer;

template <class T, unsigned BlockBytes = 16384>
using small_vector = stxxl::vector<T, 2, stxxl::lru_pager<2>, BlockBytes>;

/// Leaves the last pages dirty.
template <class Vector>
void fill(Vector& vector, const std::vector<typename Vector::value_type>& values) {
  vector.resize(values.size());
  std::copy(values.begin(), values.end(), vector.begin());
}

template <class Vector> std::vector<typename Vector::value_type> contents(const Vector& vector) {
  std::vector<typename Vector::value_type> values;
  for (auto at = vector.cbegin(); at != vector.cend(); ++at) values.push_back(*at);
  return values;
}

inline std::uint64_t allocated_bytes() {
#if SQUARESORT_ON_FOXXLL
  return foxxll::block_manager::get_instance()->current_allocation();
#else
  return stxxl::block_manager::get_instance()->get_current_allocation();
#endif
}

inline void drop_stxxl_logs() {
  ::setenv("STXXLLOGFILE", "/dev/null", 1);
  ::setenv("STXXLERRLOGFILE", "/dev/null", 1);
}

inline void add_disk(const std::string& path, const std::string& backend,
                     std::uint64_t fixed_bytes = 0) {
  drop_stxxl_logs();
  block_layer::disk_config disk(path, fixed_bytes != 0 ? fixed_bytes : 256 * mib, backend);
  disk.autogrow = fixed_bytes == 0;
  block_layer::config::get_instance()->add_disk(disk);
}

/// Has three disks of the host's own making, and fails if a block leaks.
class on_three_disks : public testing::Test {
protected:
  on_three_disks() {
    static const bool started = start();
    static_cast<void>(started);
  }
  void TearDown() override { EXPECT_EQ(allocated_bytes(), 0U); }

  squaresort::options small = small_options();

private:
  static bool start() {
    const temp_folder folder; // The files stay open, so they outlast it.
    for (const char* name : {"/a", "/b", "/c"}) add_disk(folder.path + name, "syscall");
    return block_layer::block_manager::get_instance() != nullptr;
  }
};

} // namespace host_test
