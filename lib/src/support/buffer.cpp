#include <squaresort/detail/buffer.hpp>

#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <sys/mman.h>

namespace squaresort::detail {

buffer::buffer(std::size_t num_bytes) {
  if (num_bytes == 0) return;
  void* memory = ::mmap(nullptr, num_bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) {
    throw io_error("cannot get " + format_size(num_bytes) + " of memory; lower the budget", ENOMEM);
  }
  ::madvise(memory, num_bytes, MADV_HUGEPAGE);
  memory_ = {static_cast<char*>(memory), unmap{num_bytes}};
}

void buffer::unmap::operator()(char* memory) const { ::munmap(memory, num_bytes); }

} // namespace squaresort::detail
