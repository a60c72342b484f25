#include "stxxl/private_members.hpp"

#include <stxxl/bits/io/ufs_file_base.h>
#include <stxxl/bits/mng/block_manager.h>

static_assert(STXXL_VERSION_MAJOR * 10000 + STXXL_VERSION_MINOR * 100 + STXXL_VERSION_PATCH ==
                  10401,
              "squaresort needs STXXL 1.4.1; for another version, check each member in this file");

namespace squaresort::detail {
namespace {

/// Stands for a member. Its type is spelt out, so one that has changed fails to build as well.
template <class Pointer> struct stxxl_member {
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wnon-template-friend"
#endif
  friend Pointer pointer_to(stxxl_member);
#pragma GCC diagnostic pop
};

/// An explicit instantiation may name a private member.
template <class Pointer, Pointer Member> struct expose {
  friend Pointer pointer_to(stxxl_member<Pointer> /*which*/) { return Member; }
};

using config_instance = stxxl::config* volatile*;
using config_disks = std::vector<stxxl::disk_config> stxxl::config::*;
using file_descriptor = int stxxl::ufs_file_base::*;
using manager_allocators = stxxl::disk_allocator** stxxl::block_manager::*;
using allocator_autogrow = bool stxxl::disk_allocator::*;

template struct expose<config_instance, &stxxl::singleton<stxxl::config>::instance>;
template struct expose<config_disks, &stxxl::config::disks_list>;
template struct expose<file_descriptor, &stxxl::ufs_file_base::file_des>;
template struct expose<manager_allocators, &stxxl::block_manager::disk_allocators>;
template struct expose<allocator_autogrow, &stxxl::disk_allocator::autogrow>;

} // namespace

bool stxxl_started() { return *pointer_to(stxxl_member<config_instance>()) != nullptr; }

bool stxxl_has_disks() {
  return stxxl_started() &&
         !(stxxl::config::get_instance()->*pointer_to(stxxl_member<config_disks>())).empty();
}

int descriptor_of(const stxxl::ufs_file_base& storage) {
  return storage.*pointer_to(stxxl_member<file_descriptor>());
}

bool& grows_in_silence(std::size_t disk_index) {
  stxxl::disk_allocator* const* const allocators =
      stxxl::block_manager::get_instance()->*pointer_to(stxxl_member<manager_allocators>());
  return allocators[disk_index]->*pointer_to(stxxl_member<allocator_autogrow>());
}

} // namespace squaresort::detail
