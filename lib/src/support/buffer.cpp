#include "support/buffer.hpp"

#include "support/host_exception.hpp"
#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <sys/mman.h>

namespace squaresort::detail {
namespace {

char* map_pages(std::size_t num_bytes) {
  void* memory = ::mmap(nullptr, num_bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) {
    throw io_error("cannot get " + format_size(num_bytes) + " of memory; lower the budget", ENOMEM);
  }
  ::madvise(memory, num_bytes, MADV_HUGEPAGE);
  return static_cast<char*>(memory);
}

} // namespace

buffer::buffer(std::size_t num_bytes) {
  if (num_bytes != 0) memory_ = {map_pages(num_bytes), unmap{num_bytes}};
}

void buffer::unmap::operator()(char* memory) const { core::unmap_memory(memory, num_bytes); }

core::failure* core::map_memory(std::size_t num_bytes, char*& memory) noexcept {
  return for_host([&] { memory = map_pages(num_bytes); });
}

void core::unmap_memory(char* memory, std::size_t num_bytes) noexcept {
  ::munmap(memory, num_bytes);
}

} // namespace squaresort::detail
