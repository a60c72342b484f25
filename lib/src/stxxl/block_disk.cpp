#include "stxxl/block_disk.hpp"

#include "stxxl/private_disk.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <stxxl/bits/io/file.h>
#include <stxxl/bits/io/request.h>

#include <bit>

namespace squaresort::detail {
namespace {

/// Our file as STXXL's allocator sees it, which only ever sets its size. STXXL's own kinds of file
/// would open it again, and need /proc for that.
class private_file final : public stxxl::file {
public:
  explicit private_file(std::shared_ptr<spanning_file> bytes) : bytes_(std::move(bytes)) {}

  /// The allocator also shrinks the file to 0 as it ends, which `grow` passes over.
  void set_size(offset_type num_bytes) override { bytes_->grow(num_bytes); }
  offset_type size() override { return bytes_->size(); }
  [[nodiscard]] int get_queue_id() const override { return DEFAULT_QUEUE; }
  [[nodiscard]] int get_allocator_id() const override { return NO_ALLOCATOR; }
  [[nodiscard]] const char* io_type() const override { return "squaresort"; }
  void lock() override {}

  stxxl::request_ptr aread(void* /*buffer*/, offset_type /*offset*/, size_type /*num_bytes*/,
                           const stxxl::completion_handler& /*on_done*/) override {
    refuse();
  }
  stxxl::request_ptr awrite(void* /*buffer*/, offset_type /*offset*/, size_type /*num_bytes*/,
                            const stxxl::completion_handler& /*on_done*/) override {
    refuse();
  }
  void serve(void* /*buffer*/, offset_type /*offset*/, size_type /*num_bytes*/,
             stxxl::request::request_type /*type*/) override {
    refuse();
  }

private:
  [[noreturn]] static void refuse() {
    throw std::logic_error("the requests of a private disk go through its own queue");
  }

  std::shared_ptr<spanning_file> bytes_;
};

} // namespace

block_disk::block_disk(const scratch_disk& spec, std::shared_ptr<stxxl::file> storage,
                       std::shared_ptr<spanning_file> bytes,
                       std::unique_ptr<region_allocator> space)
    : disk(spec), storage_(std::move(storage)), file_(std::move(bytes)), space_(std::move(space)) {}

block_disk::~block_disk() { discards_.wait(); }

void block_disk::sync() {
  if (has_descriptor()) file_->sync();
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
  if (end <= reserved_end_) return !has_holes_ || file_->reserve_unused(offset, num_bytes);
  ahead_bytes = std::bit_floor(ahead_bytes);
  if (ahead_bytes > num_bytes) {
    // The space ahead is held meanwhile: a failed claim is discarded, and the host shares the file.
    const std::uint64_t ahead = space_->allocate(ahead_bytes);
    const auto release = [&](void* /*unused*/) { space_->free(ahead, ahead_bytes); };
    const std::unique_ptr<void, decltype(release)> held(this, release);
    if (ahead == end && file_->reserve_unused(offset, num_bytes + ahead_bytes)) {
      reserved_end_ = end + ahead_bytes;
      return true;
    }
  }
  if (!file_->reserve_unused(offset, num_bytes)) return false;
  reserved_end_ = end;
  return true;
}

void block_disk::give_back(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept {
  discard = discard && has_descriptor();
  const auto free = [this, offset, num_bytes, discard] {
    if (discard) file_->discard(offset, num_bytes);
    space_->free(offset, num_bytes);
  };
  if (!discard) return free();
  has_holes_ = true;
  try {
    queue().submit(discards_, direction::read, 0, free); // The file system is slow at this.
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
    file_->write_at(offset, view(data));
  } else {
    file_->read_at(offset, data);
  }
}

std::shared_ptr<disk> make_private_disk(system_calls& calls, const scratch_disk& spec) {
  auto bytes =
      std::make_shared<spanning_file>([&calls, folder = spec.folder](std::size_t /*index*/) {
        return file::nameless(calls, folder, "the disk " + quote(folder.native())).direct();
      });
  auto storage = std::make_shared<private_file>(bytes);
  auto space = make_private_allocator(*storage);
  return std::make_shared<block_disk>(spec, std::move(storage), std::move(bytes), std::move(space));
}

} // namespace squaresort::detail
