#include "formats/lines/line_ordering.hpp"

#include <gtest/gtest.h>

namespace squaresort::test {
namespace {

bool is_before(const file_job& job, bool has_old_rules, std::string_view a, std::string_view b) {
  using enum detail::rule_set;
  return detail::line_ordering(job, {.rules = has_old_rules ? release_0_2 : current})
      .keys->less(a, b);
}

TEST(OldLineRules, ASuffixMayBeAWholeName) {
  const file_job job{.version_sort = true};
  EXPECT_TRUE(is_before(job, true, ".bashrc", ".1"));
  EXPECT_TRUE(is_before(job, false, ".1", ".bashrc"));
}

TEST(OldLineRules, RAndQAreNoUnits) {
  const file_job job{.human_numeric_sort = true};
  for (const char* size : {"2R", "2Q"}) {
    EXPECT_TRUE(is_before(job, true, size, "1K"));
    EXPECT_TRUE(is_before(job, false, "1Y", size));
  }
}

} // namespace
} // namespace squaresort::test
