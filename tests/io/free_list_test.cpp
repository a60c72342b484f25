#include "io/scratch/free_list.hpp"

#include <squaresort/error.hpp>

#include <gtest/gtest.h>

#include <random>

namespace squaresort::test {
namespace {

TEST(FreeList, GivesTheFirstGapAsAMapOfBytesWould) {
  std::mt19937 random(1);
  std::string bytes(300, 'x'); // A dot is free.
  detail::free_list gaps;
  for (int step = 0; step < 20'000; ++step) {
    const std::size_t length = 1 + random() % 12;
    const std::size_t at = random() % (bytes.size() - length + 1);
    if (step % 4 == 0) {
      const std::size_t first = bytes.find(std::string(length, '.'));
      ASSERT_EQ(gaps.take(length).value_or(std::string::npos), first) << step;
      if (first != std::string::npos) bytes.replace(first, length, length, 'x');
    } else if (bytes.find('.', at) < at + length) {
      ASSERT_THROW(gaps.add(at, length), error) << step;
    } else {
      gaps.add(at, length);
      bytes.replace(at, length, length, '.');
    }
    ASSERT_EQ(gaps.bytes_before(bytes.size()), bytes.size() - 1 - bytes.rfind('x')) << step;
  }
}

} // namespace
} // namespace squaresort::test
