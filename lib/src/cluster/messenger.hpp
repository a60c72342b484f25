#pragma once

#include "support/bytes.hpp"

#include <functional>
#include <stdexcept>
#include <string>

namespace squaresort::detail {

/// How the ranks of a job talk to each other. For one thread. Members are collective unless they
/// name a peer. A failure of the transport ends the job.
class messenger {
public:
  virtual ~messenger() = default;

  [[nodiscard]] virtual unsigned rank() const = 0;
  [[nodiscard]] virtual unsigned size() const = 0;
  /// Each rank's value.
  [[nodiscard]] virtual std::vector<std::uint64_t> all_gather(std::uint64_t value) const = 0;
  virtual void sum_each(std::span<std::uint64_t> values) const = 0;
  /// The same over only the ranks before this one.
  virtual void sum_each_before(std::span<std::uint64_t> values) const = 0;

  [[nodiscard]] std::uint64_t sum(std::uint64_t value) const;
  [[nodiscard]] std::uint64_t least(std::uint64_t value) const;
  [[nodiscard]] std::uint64_t greatest(std::uint64_t value) const;

  void send(unsigned peer, std::string_view message);
  [[nodiscard]] std::string receive(unsigned peer);
  /// Rank 0's message, on every rank.
  [[nodiscard]] std::string broadcast(std::string message);
  /// Every rank's message, on rank 0.
  [[nodiscard]] std::vector<std::string> gather(const std::string& message);
  /// Sends `outgoing` to one peer while taking another's slices into `room`, one after another.
  slice_list swap_slices(unsigned to, const slice_list& outgoing, unsigned from,
                         std::span<char> room);

  /// Takes a step that talks to no other rank. If it throws on any, this throws on all: the first
  /// of them has its own exception, and the others `failed_elsewhere`.
  void together(const std::function<void()>& step) const;

  /// The records, samples and tables that this rank has sent.
  [[nodiscard]] std::uint64_t bytes_sent() const { return bytes_sent_; }

protected:
  /// `data` stays until `finish_sending`.
  virtual void start_sending(unsigned peer, std::string_view data) = 0;
  virtual void finish_sending() = 0;
  /// Fills each room with what one `start_sending` of the peer has given.
  virtual void receive_into(unsigned peer, std::span<const std::span<char>> rooms) = 0;

private:
  std::vector<std::uint64_t> receive_numbers(unsigned peer, std::size_t count);

  std::uint64_t bytes_sent_ = 0;
};

struct failed_elsewhere : std::runtime_error {
  failed_elsewhere() : runtime_error("another rank has failed") {}
};

} // namespace squaresort::detail
