#pragma once

#include <squaresort/detail/host.hpp>
#include <squaresort/detail/settings.hpp>

#include <algorithm>

namespace squaresort {
namespace detail {

/// A range of an `stxxl::vector`, in the form that the core takes.
template <class Iterator> class exported_range : public core::vector_range {
public:
  exported_range(const Iterator& first, const Iterator& last)
      : core::vector_range(), first_(first) {
    static_assert(std::uint64_t{block_type::raw_size} <= gib,
                  "squaresort takes blocks of up to 1 GiB");
    if (first.parent_vector() != last.parent_vector() || last < first ||
        first.parent_vector()->end() < last) {
      throw usage_error("the iterators are not a range of one vector");
    }
    if (first == last) return;

    constexpr std::size_t record_bytes = sizeof(typename Iterator::value_type);
    const auto num_after = static_cast<std::uint64_t>(first.parent_vector()->end() - last);
    block_bytes = block_type::raw_size;
    payload_bytes = per_block * record_bytes;
    before_bytes = first.block_offset() * record_bytes;
    size = static_cast<std::uint64_t>(last - first) * record_bytes;
    after_bytes = record_bytes *
                  std::min<std::uint64_t>((per_block - last.block_offset()) % per_block, num_after);
    managed = first.bid()->is_managed();
    flush = [](const vector_range& self) {
      return guarded([&] { first_of(self).parent_vector()->flush(); });
    };
    block = [](const vector_range& self, std::size_t number) {
      return public_calls::region_of(first_of(self).bid()[static_cast<std::ptrdiff_t>(number)]);
    };
    replace = [](const vector_range& self, std::size_t number, core::region place) {
      Iterator in_block = first_of(self) - first_of(self).block_offset() + number * per_block;
      const auto id = public_calls::id_of<block_type::raw_size>(place);
      in_block.bid()->storage = id.storage;
      in_block.bid()->offset = id.offset;
      in_block.block_externally_updated();
    };
  }

private:
  using block_type = typename Iterator::block_type;
  static constexpr std::size_t per_block = block_type::size;

  static const Iterator& first_of(const vector_range& self) {
    return static_cast<const exported_range&>(self).first_;
  }

  Iterator first_;
};

template <class Iterator, class = void> struct is_vector_iterator : std::false_type {};
template <class Iterator>
struct is_vector_iterator<Iterator, if_valid<decltype(std::declval<Iterator&>().parent_vector()),
                                             decltype(std::declval<Iterator&>().bid()->offset = 0)>>
    : std::true_type {};

template <class Iterator>
report sort_range(const Iterator& first, const Iterator& last, const core::order& order,
                  const options& settings) {
  static_assert(is_vector_iterator<Iterator>::value,
                "squaresort sorts through the non-const iterators of an stxxl::vector; for other "
                "ranges use sort_in_memory");
  report result;
  throw_if(core::sort_vector(*this_host(), exported_range<Iterator>(first, last), order,
                             exported_options(settings), into(result)));
  return result;
}

} // namespace detail
} // namespace squaresort
