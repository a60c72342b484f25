#include "mpi/communicator.hpp"

#include <algorithm>
#include <cstdlib>

namespace squaresort::mpi {
namespace {

/// MPI counts in int, so longer transfers go in parts.
template <class Bytes, class Start>
void start_in_parts(Bytes data, unsigned peer, std::vector<MPI_Request>& requests, Start start) {
  for (std::size_t at = 0; at < data.size(); at += detail::gib)
    start(&data[at], static_cast<int>(std::min(data.size() - at, detail::gib)), MPI_BYTE,
          static_cast<int>(peer), 0, MPI_COMM_WORLD, &requests.emplace_back());
}

void wait_for(std::vector<MPI_Request>& requests) {
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  requests.clear();
}

} // namespace

communicator::communicator() {
  int value = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &value);
  MPI_Comm_rank(MPI_COMM_WORLD, &value);
  rank_ = static_cast<unsigned>(value);
  MPI_Comm_size(MPI_COMM_WORLD, &value);
  size_ = static_cast<unsigned>(value);
}

communicator::~communicator() { MPI_Finalize(); }

std::vector<std::uint64_t> communicator::all_gather(std::uint64_t value) const {
  std::vector<std::uint64_t> values(size_);
  MPI_Allgather(&value, 1, MPI_UINT64_T, values.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
  return values;
}

void communicator::sum_each_before(std::span<std::uint64_t> values) const {
  MPI_Exscan(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_UINT64_T, MPI_SUM,
             MPI_COMM_WORLD);
  if (rank_ == 0) std::ranges::fill(values, 0);
}

void communicator::sum_each(std::span<std::uint64_t> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_UINT64_T, MPI_SUM,
                MPI_COMM_WORLD);
}

void communicator::start_sending(unsigned peer, std::string_view data) {
  start_in_parts(data, peer, sends_, MPI_Isend);
}

void communicator::finish_sending() { wait_for(sends_); }

void communicator::receive_into(unsigned peer, std::span<const std::span<char>> rooms) {
  std::vector<MPI_Request> requests;
  for (const std::span<char> each : rooms) start_in_parts(each, peer, requests, MPI_Irecv);
  wait_for(requests);
}

void communicator::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

} // namespace squaresort::mpi
