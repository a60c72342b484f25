#include "common/log_events.hpp"

#include "support/bytes.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <array>
#include <utility>

namespace squaresort::cli {

void write_log_event(std::span<char> line, std::uint64_t id, std::uint64_t user,
                     std::uint64_t noise) {
  static constexpr std::array<std::string_view, 4> levels{"info", "info", "warn", "error"};
  static constexpr std::array<std::string_view, 16> words{
      "GET ",  "PUT ",  "cache ", "miss ",    "retry ", "after ",   "timeout ", "served ",
      "from ", "edge ", "token ", "expired ", "queue ", "drained ", "slow ",    "query "};
  const auto choose = [&noise](std::uint64_t count) {
    return std::exchange(noise, noise / count) % count;
  };
  const std::array time{choose(12) + 1, choose(28) + 1, choose(24),
                        choose(60),     choose(60),     choose(1000)};
  const std::string_view level = levels.at(choose(levels.size()));
  const std::uint64_t latency = choose(100'000);
  char* out = fmt::format_to(
      line.data(),
      FMT_COMPILE(R"({{"id":{},"time":"2026-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z","level":"{}",)"),
      id + 1, time[0], time[1], time[2], time[3], time[4], time[5], level);
  out = fmt::format_to(out, FMT_COMPILE(R"("user":{{"id":{}}},"latency":{}.{:02},"message":")"),
                       user, latency / 100, latency % 100);
  const std::string_view ending = "\"}\n";
  char* const end = line.data() + line.size() - ending.size();
  for (std::uint64_t index = 0; out < end; ++index)
    out += words.at(detail::random_at(noise + id, index) % words.size())
               .copy(out, static_cast<std::size_t>(end - out));
  ending.copy(end, ending.size());
}

} // namespace squaresort::cli
