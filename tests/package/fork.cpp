// Built against an STXXL in which a private member has another name.

#include <squaresort/squaresort.hpp>

int main() {
  stxxl::config::get_instance()->add_disk(stxxl::disk_config("disk", 0, "syscall unlink autogrow"));
  if (squaresort::detail::private_members::all_found()) return 1;

  constexpr int count = 1000000;
  stxxl::vector<int, 1, stxxl::lru_pager<2>, 65536> numbers;
  for (int i = count; i-- > 0;) numbers.push_back(i);
  squaresort::sort(numbers.begin(), numbers.end(), 1 << 20);
  for (int i = 0; i < count; ++i) {
    if (numbers[i] != i) return 1;
  }
  return 0;
}
