#include "io/files/access_list.hpp"

#include <gtest/gtest.h>

#include <random>

namespace squaresort::test {
namespace {

using detail::access_list;

constexpr id_t num_ids = 4;

/// The access check of acl(5). Bit g of `groups` says that the user is in group g.
bool is_granted(const access_list& list, const struct stat& file, id_t user, unsigned groups,
                mode_t right) {
  const mode_t mask = list.has_mask ? list.mask : S_IRWXO;
  if (user == file.st_uid) return (list.owner & right) != 0;
  if (list.named_users.contains(user)) return (list.named_users.at(user) & mask & right) != 0;
  bool is_member = (groups >> file.st_gid & 1U) != 0;
  mode_t rights = is_member ? list.group : 0;
  for (const auto& [group, granted] : list.named_groups) {
    if ((groups >> group & 1U) == 0) continue;
    is_member = true;
    rights |= granted;
  }
  return ((is_member ? rights & mask : list.others) & right) != 0;
}

TEST(AccessList, HandingAFileOverGivesNobodyMoreAndLeavesItsOwnerTheSame) {
  std::mt19937 random(1);
  const auto rights = [&] { return static_cast<mode_t>(random() % 8); };
  const auto id = [&] { return static_cast<id_t>(random() % num_ids); };
  for (int round = 0; round < 3000; ++round) {
    access_list old{rights(), rights(), rights()};
    if (round % 2 == 0) {
      old.named_users = {{id(), rights()}};
      old.named_groups = {{id(), rights()}, {id(), rights()}};
      old.mask = rights();
      old.has_mask = true;
    }
    struct stat before{};
    struct stat after{};
    for (struct stat* each : {&before, &after}) {
      each->st_uid = id();
      each->st_gid = id();
    }
    const access_list next = old.handed_over(before, after, 0);
    const access_list plain = next.narrowed_to_mode();
    for (id_t user = 0; user < num_ids; ++user) {
      if (user == after.st_uid) continue; // An owner can give itself anything.
      for (unsigned groups = 0; groups < 1U << num_ids; ++groups) {
        for (const mode_t right : {1U, 2U, 4U}) {
          const bool had = is_granted(old, before, user, groups, right);
          const bool has = is_granted(next, after, user, groups, right);
          ASSERT_TRUE(user == before.st_uid ? has == had : has <= had) << round;
          ASSERT_LE(is_granted(plain, after, user, groups, right), had) << round;
        }
      }
    }
  }
}

} // namespace
} // namespace squaresort::test
