#include "mpi/communicator.hpp"

#include <mpi.h>

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "support/invariant.hpp"

namespace squaresort::mpi {
namespace {

/// MPI counts in int, so longer transfers go in parts.
constexpr std::size_t max_message_bytes = detail::gib;

/// Transfers that are started together and awaited together.
class transfers {
public:
  void send(unsigned peer, std::string_view data) {
    for (std::size_t at = 0; at < data.size(); at += max_message_bytes) {
      MPI_Isend(&data[at], part(data.size() - at), MPI_BYTE, static_cast<int>(peer), 0,
                MPI_COMM_WORLD, &requests_.emplace_back());
    }
  }
  void receive(unsigned peer, std::span<char> data) {
    for (std::size_t at = 0; at < data.size(); at += max_message_bytes) {
      MPI_Irecv(&data[at], part(data.size() - at), MPI_BYTE, static_cast<int>(peer), 0,
                MPI_COMM_WORLD, &requests_.emplace_back());
    }
  }
  void wait() {
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
  }

private:
  static int part(std::size_t num_bytes) {
    return static_cast<int>(std::min(num_bytes, max_message_bytes));
  }

  std::vector<MPI_Request> requests_;
};

std::span<char> bytes_of(std::span<std::uint64_t> values) {
  return {reinterpret_cast<char*>(values.data()), values.size_bytes()};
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

std::uint64_t communicator::sum(std::uint64_t value) const {
  sum_each({&value, 1});
  return value;
}

std::uint64_t communicator::least(std::uint64_t value) const {
  return std::ranges::min(all_gather(value));
}

std::uint64_t communicator::greatest(std::uint64_t value) const {
  return std::ranges::max(all_gather(value));
}

void communicator::sum_each_before(std::span<std::uint64_t> values) const {
  MPI_Exscan(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_UINT64_T, MPI_SUM,
             MPI_COMM_WORLD);
  if (rank_ == 0) std::ranges::fill(values, 0);
}

void communicator::sum_each(std::span<std::uint64_t> values) const {
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_UINT64_T,
                  MPI_SUM, MPI_COMM_WORLD);
}

void communicator::send(unsigned peer, std::string_view message) {
  std::uint64_t length = message.size();
  transfers pending;
  pending.send(peer, detail::view(bytes_of({&length, 1})));
  pending.send(peer, message);
  pending.wait();
  bytes_sent_ += sizeof length + length;
}

std::string communicator::receive(unsigned peer) {
  std::uint64_t length = 0;
  transfers pending;
  pending.receive(peer, bytes_of({&length, 1}));
  pending.wait();
  std::string message(length, '\0');
  pending.receive(peer, message);
  pending.wait();
  return message;
}

std::string communicator::broadcast(std::string message) {
  // Down a binary tree.
  if (rank_ > 0) message = receive((rank_ - 1) / 2);
  for (const unsigned child : {2 * rank_ + 1, 2 * rank_ + 2}) {
    if (child < size_) send(child, message);
  }
  return message;
}

std::vector<std::string> communicator::gather(const std::string& message) {
  if (rank_ > 0) {
    send(0, message);
    return {};
  }
  std::vector<std::string> messages{message};
  for (unsigned peer = 1; peer < size_; ++peer) messages.push_back(receive(peer));
  return messages;
}

detail::slice_list communicator::swap_slices(unsigned to, const detail::slice_list& outgoing,
                                             unsigned from, std::span<char> room) {
  transfers pending;
  std::vector<std::uint64_t> header{outgoing.size()};
  for (const std::string_view slice : outgoing) header.push_back(slice.size());
  pending.send(to, detail::view(bytes_of(std::span(header).first(1))));
  pending.send(to, detail::view(bytes_of(std::span(header).subspan(1))));
  for (const std::string_view slice : outgoing) pending.send(to, slice);
  bytes_sent_ += header.size() * sizeof(std::uint64_t) + detail::total_bytes(outgoing);

  transfers arriving;
  std::uint64_t count = 0;
  arriving.receive(from, bytes_of({&count, 1}));
  arriving.wait();
  std::vector<std::uint64_t> lengths(count);
  arriving.receive(from, bytes_of(lengths));
  arriving.wait();
  detail::slice_list incoming;
  for (const std::uint64_t length : lengths) {
    detail::invariant(length <= room.size(), "the arriving slices fit their buffer");
    arriving.receive(from, room.first(length));
    incoming.push_back(detail::view(room.first(length)));
    room = room.subspan(length);
  }
  arriving.wait();
  pending.wait();
  return incoming;
}

void communicator::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

} // namespace squaresort::mpi
