// Built with strings or vectors whose layout is not that of the core's.

#include <squaresort/sorter.hpp>

int main() {
  const auto falling = [](long a, long b) { return a > b; };
  squaresort::sorter<long, decltype(falling)> numbers(falling, {.memory = 1 << 20, .disks = {"."}});
  for (long i = 0; i < 1'000'000; ++i) numbers.push(i);
  long expected = 1'000'000;
  for (const long number : numbers) {
    if (number != --expected) return 1;
  }
  if (expected != 0 || numbers.report().disks.at(0).path != ".") return 1;

  try {
    const squaresort::sorter<long> refused({}, {.memory = 1});
  } catch (const squaresort::usage_error& failure) {
    return failure.about().at(0).name == "memory" ? 0 : 1;
  }
  return 1;
}
