#pragma once

#include "support/bytes.hpp"

#include <string>

namespace squaresort::mpi {

/// The job's ranks, with 64-bit sizes throughout. It starts MPI and must be the only one. For the
/// main thread. Members are collective unless they name a peer. MPI's own failures end the job.
class communicator {
public:
  communicator();
  communicator(const communicator&) = delete;
  communicator& operator=(const communicator&) = delete;
  ~communicator();

  [[nodiscard]] unsigned rank() const { return rank_; }
  [[nodiscard]] unsigned size() const { return size_; }
  /// The records, samples and tables that this rank has sent.
  [[nodiscard]] std::uint64_t bytes_sent() const { return bytes_sent_; }

  /// Each rank's value.
  [[nodiscard]] std::vector<std::uint64_t> all_gather(std::uint64_t value) const;
  [[nodiscard]] std::uint64_t sum(std::uint64_t value) const;
  [[nodiscard]] std::uint64_t least(std::uint64_t value) const;
  [[nodiscard]] std::uint64_t greatest(std::uint64_t value) const;
  void sum_each(std::span<std::uint64_t> values) const;
  /// The same over only the ranks before this one.
  void sum_each_before(std::span<std::uint64_t> values) const;

  void send(unsigned peer, std::string_view message);
  [[nodiscard]] std::string receive(unsigned peer);
  /// Rank 0's message, on every rank.
  [[nodiscard]] std::string broadcast(std::string message);
  /// Every rank's message, on rank 0.
  [[nodiscard]] std::vector<std::string> gather(const std::string& message);

  /// Sends `outgoing` to one peer while taking another's slices into `room`, one after another.
  detail::slice_list swap_slices(unsigned to, const detail::slice_list& outgoing, unsigned from,
                                 std::span<char> room);

  /// Ends every rank at once. Not collective.
  [[noreturn]] static void abort(int status);

private:
  unsigned rank_ = 0;
  unsigned size_ = 1;
  std::uint64_t bytes_sent_ = 0;
};

} // namespace squaresort::mpi
