#include "config/disk_line.hpp"

#include "config/config_text.hpp"
#include "config/stxxl_syntax.hpp"
#include "io/os/file.hpp"
#include "support/bytes.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <span>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

fs::path resolve(std::string_view text, const fs::path& base) {
  if (text.empty()) throw usage_error("the disk has no path");
  if (!text.starts_with('~')) return base / text;
  const std::size_t slash = std::min(text.find('/'), text.size());
  const std::string user(text.substr(1, slash - 1));
  const char* home = user.empty() ? std::getenv("HOME") : nullptr;
  std::string room(std::size_t{1} << 16U, '\0');
  if (home == nullptr) {
    passwd found{};
    passwd* entry = nullptr;
    if (user.empty()) ::getpwuid_r(::getuid(), &found, room.data(), room.size(), &entry);
    else ::getpwnam_r(user.c_str(), &found, room.data(), room.size(), &entry);
    if (entry == nullptr)
      throw usage_error("there is no home folder for " + quote(text.substr(0, slash)));
    home = entry->pw_dir;
  }
  return std::string(home) + std::string(text.substr(slash));
}

disk_line parse_stxxl_line(const fs::path& path, std::string_view size,
                           const std::vector<std::string_view>& words) {
  const auto has = [&](std::string_view word) {
    return std::ranges::find(words, word) != words.end();
  };
  if (std::error_code ignored; has("raw_device") || fs::is_block_file(path, ignored)) {
    throw usage_error(quote(path.native()) +
                      " is a raw device; name a folder on a file system instead");
  }
  const std::optional<std::uint64_t> as_stxxl = parse_stxxl_size(size);
  const std::uint64_t num_bytes = as_stxxl ? *as_stxxl : parse_size(size);

  disk_line line{{folder_of(path)}, {}};
  if (num_bytes != 0 && !has("autogrow") && !has("autogrow=on") && !has("autogrow=yes"))
    line.spec.cap_bytes = num_bytes;
  if (words.front() != "syscall")
    line.notice = "using the 'syscall' backend instead of " + quote(words.front());
  return line;
}

} // namespace

disk_type parse_disk_type(std::string_view word) {
  return word == "hdd" ? disk_type::hdd : word == "ssd" ? disk_type::ssd : disk_type::automatic;
}

disk_line parse_disk_line(std::string_view value, const fs::path& base) {
  std::vector<std::string_view> fields = comma_fields(value);
  // Quotes round the whole value hide its commas. They separate fields unless the folder exists.
  if (std::error_code ignored; fields.size() == 1 && unquote(value) != value &&
                               !fs::exists(resolve(unquote(value), base), ignored)) {
    const std::string_view inner = unquote(value);
    const std::vector<std::string_view> parts = split(inner, ',');
    if (parts.size() > 1 && !trim(parts[1]).empty() && is_digit(trim(parts[1]).front()))
      return parse_disk_line(inner, base);
  }
  if (fields.size() > 1 && fields.back().empty()) fields.pop_back();
  const fs::path path = resolve(unquote(fields.front()), base);
  if (fields.size() == 3) {
    const std::string backend = to_lower(fields[2]);
    const std::vector<std::string_view> words = split(backend, ' ');
    if (is_stxxl_backend(words.front())) return parse_stxxl_line(path, fields[1], words);
  }

  scratch_disk spec{path};
  for (const std::string_view field : std::span(fields).subspan(1)) {
    if (const disk_type type = parse_disk_type(to_lower(unquote(field)));
        type != disk_type::automatic) {
      spec.type = type;
    } else if (spec.cap_bytes == UINT64_MAX &&
               field.find_first_of("0123456789") != std::string_view::npos) {
      spec.cap_bytes = parse_size(unquote(field), std::nullopt, {.least = gib});
    } else {
      throw usage_error(
          quote(field) +
          " is not a size, ssd, hdd or an STXXL backend; write FOLDER[, CAP][, ssd|hdd]");
    }
  }
  return {spec, {}};
}

} // namespace squaresort::detail
