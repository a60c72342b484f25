#include "cluster/messenger.hpp"

#include "support/invariant.hpp"

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

std::span<char> bytes_of(std::span<std::uint64_t> values) {
  return {reinterpret_cast<char*>(values.data()), values.size_bytes()};
}

} // namespace

std::uint64_t messenger::sum(std::uint64_t value) const {
  sum_each({&value, 1});
  return value;
}

std::uint64_t messenger::least(std::uint64_t value) const {
  return std::ranges::min(all_gather(value));
}

std::uint64_t messenger::greatest(std::uint64_t value) const {
  return std::ranges::max(all_gather(value));
}

std::vector<std::uint64_t> messenger::receive_numbers(unsigned peer, std::size_t count) {
  std::vector<std::uint64_t> numbers(count);
  receive_into(peer, std::array{bytes_of(numbers)});
  return numbers;
}

void messenger::send(unsigned peer, std::string_view message) {
  std::uint64_t length = message.size();
  start_sending(peer, view(bytes_of({&length, 1})));
  start_sending(peer, message);
  finish_sending();
  bytes_sent_ += sizeof length + length;
}

std::string messenger::receive(unsigned peer) {
  std::string message(receive_numbers(peer, 1).front(), '\0');
  receive_into(peer, std::array{std::span<char>(message)});
  return message;
}

std::string messenger::broadcast(std::string message) {
  // Down a binary tree.
  if (rank() > 0) message = receive((rank() - 1) / 2);
  for (const unsigned child : {2 * rank() + 1, 2 * rank() + 2}) {
    if (child < size()) send(child, message);
  }
  return message;
}

std::vector<std::string> messenger::gather(const std::string& message) {
  if (rank() > 0) {
    send(0, message);
    return {};
  }
  std::vector<std::string> messages{message};
  for (unsigned peer = 1; peer < size(); ++peer) messages.push_back(receive(peer));
  return messages;
}

slice_list messenger::swap_slices(unsigned to, const slice_list& outgoing, unsigned from,
                                  std::span<char> room) {
  std::vector<std::uint64_t> header{outgoing.size()};
  for (const std::string_view slice : outgoing) header.push_back(slice.size());
  start_sending(to, view(bytes_of(std::span(header).first(1))));
  start_sending(to, view(bytes_of(std::span(header).subspan(1))));
  for (const std::string_view slice : outgoing) start_sending(to, slice);
  bytes_sent_ += header.size() * sizeof(std::uint64_t) + total_bytes(outgoing);

  std::vector<std::span<char>> rooms;
  slice_list incoming;
  for (const std::uint64_t length : receive_numbers(from, receive_numbers(from, 1).front())) {
    invariant(length <= room.size(), "the arriving slices fit their buffer");
    incoming.push_back(view(rooms.emplace_back(room.first(length))));
    room = room.subspan(length);
  }
  receive_into(from, rooms);
  finish_sending();
  return incoming;
}

void messenger::together(const std::function<void()>& step) const {
  std::exception_ptr failure;
  try {
    step();
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  const std::uint64_t first_failed = least(failure ? rank() : size());
  if (first_failed == rank()) std::rethrow_exception(failure);
  if (first_failed < size()) throw failed_elsewhere();
}

} // namespace squaresort::detail
