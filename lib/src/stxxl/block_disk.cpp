#include "stxxl/block_disk.hpp"

#include "stxxl/private_disk.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <stxxl/bits/io/syscall_file.h>

#include <bit>

namespace squaresort::detail {
namespace {

/// STXXL's view of one of our files.
class private_file final : public stxxl::syscall_file {
public:
  explicit private_file(detail::file owned)
      : syscall_file(descriptor_path(owned.fd()), RDWR | NO_LOCK), owned_(std::move(owned)) {
    close(); // Nothing goes through its own descriptor.
  }

  /// The allocator also shrinks the file as it ends, where a failure would end the process.
  void set_size(offset_type num_bytes) override {
    if (num_bytes != 0) owned_.truncate(num_bytes);
  }
  [[nodiscard]] int fd() const { return owned_.fd(); }

private:
  detail::file owned_;
};

} // namespace

block_disk::block_disk(const scratch_disk& spec, std::shared_ptr<stxxl::file> storage,
                       file descriptor, std::unique_ptr<region_allocator> space)
    : disk(spec), storage_(std::move(storage)), file_(std::move(descriptor)),
      space_(std::move(space)) {}

block_disk::~block_disk() {
  discards_.wait();
  file_.detach();
}

void block_disk::sync() {
  if (has_descriptor()) file_.sync();
}

std::optional<std::uint64_t> block_disk::claim(std::uint64_t num_bytes, std::uint64_t ahead_bytes) {
  discards_.wait();
  const std::uint64_t offset = space_->allocate(num_bytes);
  try {
    if (!has_descriptor() || back_with_space(offset, num_bytes, ahead_bytes)) return offset;
  } catch (...) {
    give_back(offset, num_bytes, false);
    throw;
  }
  give_back(offset, num_bytes, false);
  return std::nullopt;
}

/// STXXL's files are sparse. Claiming the space now lets a full disk be passed over.
bool block_disk::back_with_space(std::uint64_t offset, std::uint64_t num_bytes,
                                 std::uint64_t ahead_bytes) {
  const std::uint64_t end = offset + num_bytes;
  if (end <= reserved_end_) return !has_holes_ || file_.reserve(offset, num_bytes);
  ahead_bytes = std::bit_floor(ahead_bytes);
  if (ahead_bytes > num_bytes && end + ahead_bytes > file_.size())
    space_->free(space_->allocate(ahead_bytes), ahead_bytes); // Grows the file.
  for (const std::uint64_t wanted_end :
       {std::max(end, std::min(end + ahead_bytes, file_.size())), end}) {
    if (file_.reserve(offset, wanted_end - offset)) {
      reserved_end_ = wanted_end;
      return true;
    }
  }
  return false;
}

void block_disk::give_back(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept {
  discard = discard && has_descriptor();
  const auto free = [this, offset, num_bytes, discard] {
    if (discard) file_.discard(offset, num_bytes);
    space_->free(offset, num_bytes);
  };
  if (!discard) return free();
  has_holes_ = true;
  try {
    queue().submit(discards_, direction::read, free); // The file system is slow at this.
  } catch (const std::exception&) {
    free();
  }
}

void block_disk::move(direction way, std::uint64_t offset, std::span<char> data) {
  const bool writing = way == direction::write;
  if (!has_descriptor()) {
    with_stxxl([&] {
      storage_->serve(data.data(), offset, data.size(),
                      writing ? stxxl::request::WRITE : stxxl::request::READ);
    });
  } else if (writing) {
    file_.write_at(offset, view(data));
  } else {
    file_.read_at(offset, data);
  }
}

std::shared_ptr<disk> make_private_disk(system_calls& calls, const scratch_disk& spec) {
  const std::string name = "the disk " + quote(spec.folder.native());
  file created = file::nameless(calls, spec.folder, name).direct();
  std::shared_ptr<private_file> storage;
  with_stxxl([&] { storage = std::make_shared<private_file>(std::move(created)); });
  auto space = make_private_allocator(*storage);
  return std::make_shared<block_disk>(spec, storage, file(calls, storage->fd(), name),
                                      std::move(space));
}

} // namespace squaresort::detail
