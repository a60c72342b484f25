#include "io/files/access_list.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <acl/libacl.h>
#include <sys/acl.h>

#include <memory>
#include <utility>

namespace squaresort::detail {
namespace {

template <class T> using acl_owner = std::unique_ptr<T, int (*)(void*)>;
using acl_handle = acl_owner<std::remove_pointer_t<acl_t>>;

mode_t rights_of(acl_entry_t entry) {
  acl_permset_t granted = nullptr;
  ::acl_get_permset(entry, &granted);
  mode_t rights = 0;
  for (const acl_perm_t each : {ACL_READ, ACL_WRITE, ACL_EXECUTE})
    rights |= ::acl_get_perm(granted, each) == 1 ? each : 0;
  return rights;
}

id_t qualifier_of(acl_entry_t entry) {
  const acl_owner<id_t> id(static_cast<id_t*>(::acl_get_qualifier(entry)), ::acl_free);
  if (!id) throw std::bad_alloc();
  return *id;
}

bool add_entry(acl_handle& list, acl_tag_t tag, mode_t rights, const id_t* id = nullptr) {
  acl_t grown = list.release();
  acl_entry_t entry = nullptr;
  const bool created = ::acl_create_entry(&grown, &entry) == 0;
  list.reset(grown);
  acl_permset_t granted = nullptr;
  return created && ::acl_set_tag_type(entry, tag) == 0 &&
         (id == nullptr || ::acl_set_qualifier(entry, id) == 0) &&
         ::acl_get_permset(entry, &granted) == 0 && ::acl_add_perm(granted, rights) == 0;
}

/// What every entry grants.
mode_t common_rights(const std::map<id_t, mode_t>& entries) {
  mode_t rights = S_IRWXO;
  for (const auto& entry : entries) rights &= entry.second;
  return rights;
}

} // namespace

access_list access_list::of(const std::filesystem::path& path, const struct stat& status) {
  access_list list{status.st_mode >> 6U & S_IRWXO, status.st_mode >> 3U & S_IRWXO,
                   status.st_mode & S_IRWXO};
  const acl_handle stored(::acl_get_file(path.c_str(), ACL_TYPE_ACCESS), ::acl_free);
  if (!stored) {
    const int cause = errno;
    if (cause == ENOTSUP || cause == ENOSYS) return list;
    throw io_error("cannot read the ACL of " + quote(path.native()), cause);
  }
  acl_entry_t entry = nullptr;
  for (int which = ACL_FIRST_ENTRY; ::acl_get_entry(stored.get(), which, &entry) == 1;
       which = ACL_NEXT_ENTRY) {
    acl_tag_t tag = ACL_UNDEFINED_TAG;
    ::acl_get_tag_type(entry, &tag);
    if (tag == ACL_USER) list.named_users[qualifier_of(entry)] = rights_of(entry);
    if (tag == ACL_GROUP) list.named_groups[qualifier_of(entry)] = rights_of(entry);
    if (tag == ACL_GROUP_OBJ) list.group = rights_of(entry);
    if (tag == ACL_MASK) list.mask = rights_of(entry);
    list.has_mask = list.has_mask || tag == ACL_MASK;
  }
  return list;
}

bool access_list::apply_to(int fd) const {
  acl_handle list(::acl_init(0), ::acl_free);
  bool whole = list && add_entry(list, ACL_USER_OBJ, owner) &&
               add_entry(list, ACL_GROUP_OBJ, group) && add_entry(list, ACL_OTHER, others) &&
               (!has_mask || add_entry(list, ACL_MASK, mask));
  for (const auto& [id, rights] : named_users)
    whole = whole && add_entry(list, ACL_USER, rights, &id);
  for (const auto& [id, rights] : named_groups)
    whole = whole && add_entry(list, ACL_GROUP, rights, &id);
  if (whole && ::acl_set_fd(fd, list.get()) == 0) return true;
  return !has_mask && (errno == ENOTSUP || errno == ENOSYS) && ::fchmod(fd, mode()) == 0;
}

access_list access_list::handed_over(const struct stat& before, const struct stat& after,
                                     mode_t own_rights) const {
  if (before.st_uid == after.st_uid && before.st_gid == after.st_gid) return *this;
  if (!has_mask && owner == group && group == others) return *this; // All are alike.

  // The mask may have to widen for the former owner, so each entry is first cut to what it gave.
  access_list next = *this;
  if (has_mask) {
    next.group &= mask;
    for (auto& entry : next.named_users) entry.second &= mask;
    for (auto& entry : next.named_groups) entry.second &= mask;
  }
  if (before.st_uid != after.st_uid) {
    next.named_users.erase(after.st_uid);
    next.named_users[before.st_uid] = std::exchange(next.owner, own_rights);
  }
  if (before.st_gid != after.st_gid) {
    next.named_groups[before.st_gid] |= next.group;
    // A member of the new group may also be in one that was granted less than the others.
    const auto own_entry = next.named_groups.extract(after.st_gid);
    next.group = own_entry ? own_entry.mapped() : others & common_rights(next.named_groups);
  }
  next.has_mask = true;
  next.mask = next.group;
  for (const auto& entry : next.named_users) next.mask |= entry.second;
  for (const auto& entry : next.named_groups) next.mask |= entry.second;
  // Linux passes over an ACL whose mask is empty, and would count those it names as others.
  if (next.mask == 0) next.mask = others;
  return next;
}

access_list access_list::narrowed_to_mode() const {
  if (!has_mask) return *this;
  const auto least = [this](const std::map<id_t, mode_t>& entries) -> mode_t {
    return entries.empty() ? S_IRWXO : common_rights(entries) & mask;
  };
  return {owner, group & mask & least(named_users),
          others & least(named_users) & least(named_groups)};
}

} // namespace squaresort::detail
