// Sorts by public calls: on request, or since a private member of its STXXL has another name.

#include <squaresort/squaresort.hpp>

int main() {
  stxxl::config::get_instance()->add_disk(stxxl::disk_config("disk", 0, "syscall unlink autogrow"));
  if (squaresort::detail::this_host()->add_disks != nullptr) return 1;

  constexpr int count = 1000000;
  stxxl::vector<int, 1, stxxl::lru_pager<2>, 65536> numbers;
  for (int i = count; i-- > 0;) numbers.push_back(i);
  squaresort::sort(numbers.begin(), numbers.end(), 1 << 20);
  for (int i = 0; i < count; ++i) {
    if (numbers[i] != i) return 1;
  }
  return 0;
}
