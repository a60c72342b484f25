#pragma once

#include <squaresort/detail/core.hpp>

#include <functional>
#include <optional>
#include <shared_mutex>

namespace squaresort::detail {

/// The host's block manager, as any thread of the core may use it. The host's exceptions become
/// `io_error`s, and its writes raise no signal.
class block_manager {
public:
  /// While one lives, requests may be queued.
  struct user {
    user();
    user(const user&) = delete;
    user& operator=(const user&) = delete;
    ~user();
  };

  explicit block_manager(core::host& theirs) : theirs_(&theirs) {}

  /// Runs `action` while no other sort uses the host's singletons.
  void exclusively(const std::function<core::failure*(core::host&)>& action) const;
  /// Runs `request` while the host's files stay open. False if they are closed already.
  template <class Request> [[nodiscard]] bool while_open(Request request) const {
    const std::shared_lock<std::shared_mutex> lock = hold_open();
    if (lock) request(*theirs_);
    return lock.owns_lock();
  }
  /// The same, for a request that must not be left out.
  template <class Request> void serve(Request request) const {
    if (!while_open(request)) throw_closed();
  }
  /// Opens the files again for a static destructor, if the host still has them. Sorts and the
  /// steps of a sorter begin with this.
  void resume() const noexcept;

  /// Any number of bytes up to 1 GiB, in one piece; nothing if the disk is full.
  [[nodiscard]] std::optional<core::region> allocate(std::size_t disk_number,
                                                     std::uint64_t num_bytes) const;
  /// Any part of what was allocated. If the host cannot take it back, it stays allocated.
  void free(core::region place, std::uint64_t num_bytes) const noexcept;

private:
  [[nodiscard]] std::shared_lock<std::shared_mutex> hold_open() const;
  [[noreturn]] static void throw_closed();

  core::host* theirs_;
};

/// Throws what went wrong in STXXL, if anything did.
void throw_if_stxxl_failed(core::failure* failed);

} // namespace squaresort::detail
