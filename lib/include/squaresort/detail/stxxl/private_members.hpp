#pragma once

#include <squaresort/detail/stxxl/version.hpp>

#include <squaresort/detail/standard.hpp>

/// The private members of STXXL 1.4.1, 1.4.99 and foxxll that `fast_path` uses. "1.4.99" names
/// years of commits and forks, so the pointer to one that is missing, or has another type, is null.
namespace squaresort {
namespace detail {
namespace private_members {

template <class Wanted> Wanted only_as(Wanted member) { return member; }
template <class Wanted> Wanted only_as(...) { return nullptr; }

/// An explicit instantiation may name a private member.
template <class Tag, class Actual, Actual Member> struct expose {
  friend typename Tag::type pointer_to(Tag /*which*/) {
    return only_as<typename Tag::type>(Member);
  }
};

/// Defines `pointer_to(tag())`. A name that two bases have is ambiguous whatever its access, which
/// tells whether `Owner` has it.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define SQUARESORT_PRIVATE_MEMBER(tag, Owner, name, Type)                                          \
  struct tag {                                                                                     \
    using member = Type;                                                                           \
    using type = member Owner::*;                                                                  \
    struct decoy {                                                                                 \
      char name;                                                                                   \
    };                                                                                             \
    struct both : Owner, decoy {};                                                                 \
    template <class T> static decoy* holder(decltype(&T::name));                                   \
    template <class T> static Owner* holder(...);                                                  \
    friend type pointer_to(tag);                                                                   \
  };                                                                                               \
  using tag##_holder = std::remove_pointer<decltype(tag::holder<tag::both>(nullptr))>::type;       \
  template struct expose<tag, decltype(&tag##_holder::name), &tag##_holder::name>
// NOLINTEND(bugprone-macro-parentheses)

using block_layer::block_manager;
using block_layer::config;
using block_layer::ufs_file_base;

SQUARESORT_PRIVATE_MEMBER(disk_entries, config, disks_list, std::vector<block_layer::disk_config>);
#if SQUARESORT_ON_FOXXLL
using allocator = foxxll::disk_block_allocator;
SQUARESORT_PRIVATE_MEMBER(descriptor, ufs_file_base, file_des_, int);
SQUARESORT_PRIVATE_MEMBER(allocators, block_manager, block_allocators_,
                          tlx::simple_vector<allocator*>);
SQUARESORT_PRIVATE_MEMBER(its_file, allocator, storage_, foxxll::file*);
SQUARESORT_PRIVATE_MEMBER(its_mutex, allocator, mutex_, std::mutex);
SQUARESORT_PRIVATE_MEMBER(may_grow, allocator, autogrow_, bool);
SQUARESORT_PRIVATE_MEMBER(free_bytes, allocator, free_bytes_, std::uint64_t);
SQUARESORT_PRIVATE_MEMBER(grow, allocator, grow_file, void(std::uint64_t));
#else
using allocator = stxxl::disk_allocator;
SQUARESORT_PRIVATE_MEMBER(descriptor, ufs_file_base, file_des, int);
SQUARESORT_PRIVATE_MEMBER(allocators, block_manager, disk_allocators, allocator**);
SQUARESORT_PRIVATE_MEMBER(its_file, allocator, storage, stxxl::file*);
SQUARESORT_PRIVATE_MEMBER(its_mutex, allocator, mutex, stxxl::mutex);
SQUARESORT_PRIVATE_MEMBER(may_grow, allocator, autogrow, bool);
SQUARESORT_PRIVATE_MEMBER(free_bytes, allocator, free_bytes, stxxl::int64);
SQUARESORT_PRIVATE_MEMBER(grow, allocator, grow_file, void(stxxl::int64));
#endif

#undef SQUARESORT_PRIVATE_MEMBER

inline bool all_found() {
  return pointer_to(disk_entries()) && pointer_to(descriptor()) && pointer_to(allocators()) &&
         pointer_to(its_file()) && pointer_to(its_mutex()) && pointer_to(may_grow()) &&
         pointer_to(free_bytes()) && pointer_to(grow());
}

/// As in `member<descriptor>(file)`.
template <class Tag, class Owner> typename Tag::member& member(Owner& owner) {
  return owner.*pointer_to(Tag());
}

} // namespace private_members
} // namespace detail
} // namespace squaresort
