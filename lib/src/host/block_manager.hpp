#pragma once

#include "io/queue/request_queue.hpp"

#include <squaresort/detail/core.hpp>

#include <functional>
#include <optional>

namespace squaresort::detail {

/// The host's block manager, as any thread of the core may use it. The host's exceptions become
/// `io_error`s, and its writes raise no signal.
class block_manager {
public:
  explicit block_manager(core::host& theirs) : theirs_(&theirs) {}

  /// Runs `action` while no other sort uses the host's singletons.
  void exclusively(const std::function<core::failure*(core::host&)>& action) const;
  /// Runs `request` while the host's files stay open. False if they are closed already.
  [[nodiscard]] bool while_open(const std::function<void(core::host&)>& request) const;
  /// The same, for a request that must not be left out.
  void serve(const std::function<void(core::host&)>& request) const;

  /// Any number of bytes up to 1 GiB, in one piece; nothing if the disk is full.
  [[nodiscard]] std::optional<core::region> allocate(std::size_t disk_number,
                                                     std::uint64_t num_bytes) const;
  /// Any part of what was allocated.
  void free(core::region place, std::uint64_t num_bytes) const;

private:
  core::host* theirs_;
};

/// Throws what went wrong in STXXL, if anything did.
void throw_if_stxxl_failed(core::failure* failed);

} // namespace squaresort::detail
