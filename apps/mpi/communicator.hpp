#pragma once

#include "cluster/messenger.hpp"

#include <mpi.h>

namespace squaresort::mpi {

/// The ranks of MPI's world. It starts MPI and must be the only one. For the main thread.
class communicator final : public detail::messenger {
public:
  communicator();
  communicator(const communicator&) = delete;
  communicator& operator=(const communicator&) = delete;
  ~communicator() override;

  [[nodiscard]] unsigned rank() const override { return rank_; }
  [[nodiscard]] unsigned size() const override { return size_; }
  [[nodiscard]] std::vector<std::uint64_t> all_gather(std::uint64_t value) const override;
  void sum_each(std::span<std::uint64_t> values) const override;
  void sum_each_before(std::span<std::uint64_t> values) const override;

  /// Ends every rank at once. Not collective.
  [[noreturn]] static void abort(int status);

private:
  void start_sending(unsigned peer, std::string_view data) override;
  void finish_sending() override;
  void receive_into(unsigned peer, std::span<const std::span<char>> rooms) override;

  unsigned rank_ = 0;
  unsigned size_ = 1;
  std::vector<MPI_Request> sends_;
};

} // namespace squaresort::mpi
