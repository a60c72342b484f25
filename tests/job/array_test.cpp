#include "io/os/file.hpp"
#include "io/scratch/scratch_shares.hpp"
#include "support/array_fixture.hpp"

#include <sys/resource.h>

#include <set>

namespace squaresort::test {
namespace {

using detail::mib;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;

class Array : public array_fixture {
protected:
  /// Lines of a key, a comma, and the line's number padded to about `most_bytes`.
  static std::vector<std::string> make_lines(std::string_view distribution, std::size_t count,
                                             std::size_t most_bytes, std::mt19937& random) {
    std::vector<std::string> lines;
    for (const std::uint64_t key : make_keys(distribution, count, random()))
      lines.push_back(
          fmt::format("{:020},{}{}\n", key, lines.size(), std::string(random() % most_bytes, 'x')));
    return lines;
  }

  /// Sorts `lines` by their keys, cut at random into inputs on random devices.
  void sort_and_compare(std::vector<std::string> lines, std::size_t num_inputs,
                        std::size_t num_parts, std::mt19937& random) {
    job.format = "lines";
    job.field_separator = ',';
    job.keys = {"1,1"};
    job.header = 1;
    job.inputs = job.outputs = {};
    job.disks = {on_device(0), on_device(1), on_device(2)};
    std::vector<std::size_t> cuts{0, lines.size()};
    while (cuts.size() <= num_inputs) cuts.push_back(random() % (lines.size() + 1));
    std::ranges::sort(cuts);
    for (std::size_t i = 0; i < num_inputs; ++i) {
      std::string text = "head\n";
      for (std::size_t line = cuts[i]; line < cuts[i + 1]; ++line) text += lines[line];
      if (random() % 2 == 0) text.pop_back();
      job.inputs.push_back(folder.write(on_device(random() % 5, fmt::format("in{}", i)), text));
    }
    for (std::size_t i = 0; i < num_parts; ++i)
      job.outputs.push_back(on_device(random() % 4, fmt::format("out{}", i)));

    const auto key = [](const std::string& line) { return std::string_view(line).substr(0, 20); };
    if (job.stable || job.unique) std::ranges::stable_sort(lines, {}, key);
    else std::ranges::sort(lines);
    if (job.unique) lines.erase(std::ranges::unique(lines, {}, key).begin(), lines.end());
    std::string expected;
    std::size_t longest = 0;
    for (const std::string& line : lines) {
      expected += line;
      longest = std::max(longest, line.size());
    }

    const report done = sort_files(job, settings);
    std::string found;
    ASSERT_EQ(done.outputs.size(), num_parts);
    for (const report::output& each : done.outputs) {
      const std::string part = read_file(each.path);
      ASSERT_THAT(part, testing::StartsWith("head\n"));
      found += part.substr(5);
      EXPECT_EQ(each.bytes, part.size());
      EXPECT_EQ(each.records, std::ranges::count(part, '\n') - 1);
      EXPECT_NEAR(static_cast<double>(part.size() - 5),
                  static_cast<double>(expected.size()) / static_cast<double>(num_parts),
                  static_cast<double>(longest + 1));
    }
    EXPECT_TRUE(same_bytes(found, expected));

    file_job check = job;
    check.inputs = job.outputs;
    if (!job.unique) check.against = job.inputs;
    const check_result checked = check_files(check, settings);
    EXPECT_TRUE(checked.passed());
    EXPECT_EQ(checked.records, lines.size());
  }
};

TEST_F(Array, RandomLayoutsGiveEqualPartsOfTheRightResult) {
  std::mt19937 random(1);
  for (std::size_t round = 0; round < 27 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    job.stable = round % 3 == 1;
    job.unique = round % 3 == 2;
    settings.memory = std::array{mib, 2 * mib, 8 * mib}.at(random() % 3);
    settings.threads = 1 + static_cast<unsigned>(random() % 4);
    const std::size_t count = std::array{3U, 5'000U, 40'000U, 70'000U}.at(random() % 4);
    sort_and_compare(make_lines(distributions.at(round / 3), count, 100, random), 1 + random() % 12,
                     1 + random() % 9, random);
  }
}

TEST_F(Array, LinesNearTheLimitOnEveryDevice) {
  std::mt19937 random(2);
  settings.memory = 4 * mib;
  for (const bool stable : {false, true}) {
    job.stable = stable;
    sort_and_compare(make_lines("binary", 200, settings.memory / 32 - 40, random), 10, 3, random);
  }
  folder.write(job.inputs.at(6), "head\na\n" + std::string(settings.memory / 8, 'x'));
  EXPECT_THAT([&] { sort_files(job, settings); },
              testing::ThrowsMessage<usage_error>(
                  testing::ContainsRegex("line 3 of .*in6' has 524288 bytes")));
}

TEST_F(Array, ThousandsOfInputsNeedFewDescriptors) {
  rlimit usual{};
  ::getrlimit(RLIMIT_NOFILE, &usual);
  const rlimit few{100, usual.rlim_max};
  ASSERT_EQ(::setrlimit(RLIMIT_NOFILE, &few), 0);
  std::mt19937 random(3);
  for (const bool stable : {false, true}) {
    job.stable = stable;
    EXPECT_NO_THROW(
        sort_and_compare(make_lines("range-sqrt", 50'000, 100, random), 2000, 8, random));
  }
  ::setrlimit(RLIMIT_NOFILE, &usual);
}

TEST_F(Array, StableOrderSurvivesDeepRecursion) {
  const std::string sorted = spread_ties(1'000'000, 3);
  settings.memory = mib;
  EXPECT_GE(sort_files(job, settings).levels, 3U);
  EXPECT_TRUE(same_bytes(joined_parts(), sorted));
}

TEST_F(Array, EveryDeviceIsReadAndWrittenFromTheStart) {
  constexpr std::size_t count = 4;
  const std::string sorted = spread_ties(2'000'000, count);
  job.disks = {folder.path()};
  settings.memory = 16 * mib;
  settings.compress = false;
  for (const bool stable : {true, false}) {
    job.stable = stable;
    // For reads and for writes: the devices in the order of their requests.
    std::mutex mutex;
    std::map<watched_calls::kind, std::vector<std::uint64_t>> requests;
    const watched_calls calls(settings, [&](const watched_calls::call& call) {
      const std::lock_guard lock(mutex);
      if (call.size <= detail::page_bytes) return 0;
      if (const auto device = folder_devices::holder_of(call.fd))
        requests[call.what].push_back(*device);
      return 0;
    });
    const report done = sort_files(job, settings);
    for (const auto way : {watched_calls::kind::read, watched_calls::kind::write}) {
      const std::vector<std::uint64_t>& order = requests[way];
      EXPECT_EQ(std::set(order.begin(), order.begin() + std::ssize(order) / 4).size(), count);
    }
    EXPECT_EQ(done.levels, 1U);
    EXPECT_LE(done.bytes_read + done.bytes_written, sorted.size() * 43 / 10);
    const auto found = from_bytes<tagged<12>>(joined_parts());
    EXPECT_TRUE(std::ranges::is_sorted(found, by_key));
    EXPECT_TRUE(same_values(stable ? found : stably_sorted(found),
                            stable ? from_bytes<tagged<12>>(sorted)
                                   : stably_sorted(from_bytes<tagged<12>>(sorted))));
  }
}

TEST_F(Array, ThePlanAndTheReportGiveEachDevicesLoad) {
  const std::string sorted = spread_ties(600'000, 4);
  job.outputs = {on_device(2, "out")};
  const auto on_output = [&](const auto& loads) {
    return *std::ranges::find_if(loads,
                                 [&](const auto& each) { return each.path.ends_with("dev2"); });
  };
  const plan_result plan =
      plan_files(job, {.memory = 8 * mib, .environment = settings.environment});
  EXPECT_EQ(plan.inputs_at_once, 4U);
  EXPECT_EQ(plan.devices.size(), 4U);
  EXPECT_THAT(plan.limiting_device, testing::EndsWith("dev2"));
  EXPECT_EQ(on_output(plan.devices).input_bytes, sorted.size() / 4);
  EXPECT_EQ(on_output(plan.devices).output_bytes, sorted.size());
  EXPECT_EQ(on_output(plan.devices).scratch_bytes, 0U);
  EXPECT_EQ(plan.disks.at(2).scratch_bytes, 0U);
  EXPECT_NEAR(static_cast<double>(plan.disks.at(0).scratch_bytes),
              static_cast<double>(plan.scratch_bytes) / 3, 2);

  const report done = sort_files(job, settings);
  EXPECT_TRUE(same_bytes(joined_parts(), sorted));
  EXPECT_EQ(on_output(done.devices).output_bytes, sorted.size());
  // The first page is read once more, to see whether the file is a container.
  EXPECT_EQ(on_output(done.devices).input_bytes, sorted.size() / 4 + detail::page_bytes);
  EXPECT_EQ(on_output(done.devices).scratch_bytes,
            done.disks.at(2).bytes_read + done.disks.at(2).bytes_written);
  EXPECT_EQ(done.limiting_device,
            std::ranges::max(done.devices, {}, &report::device::busy_seconds).path);
}

TEST_F(Array, ADiskWithoutAShareTakesWhatTheOthersCannot) {
  const std::string sorted = spread_ties(400'000, 2);
  job.outputs = {on_device(0, "out")};
  job.inputs = {
      folder.write(on_device(0, "all"), read_file(job.inputs[0]) + read_file(job.inputs[1]))};
  job.disks[1].cap_bytes = mib;
  settings.compress = false;
  EXPECT_GT(sort_files(job, settings).disks.at(0).bytes_written, 3 * mib);
  EXPECT_TRUE(same_bytes(joined_parts(), sorted));
}

TEST(ScratchShares, FollowRatesAndOtherLoads) {
  using loads = std::vector<detail::device_load>;
  const auto near = [](double share) { return DoubleNear(share, 0.01); };
  EXPECT_THAT(scratch_shares(loads{{4}, {4}, {1}, {1, 0, 0, false}}),
              ElementsAre(near(4.0 / 9), near(4.0 / 9), near(1.0 / 9), 0));
  EXPECT_THAT(scratch_shares(loads{{1, 1, 1}, {1}}), ElementsAre(near(0), near(1)));
  EXPECT_THAT(scratch_shares(loads{{1, 0.5, 0.5}, {1, 0.5, 0.5}, {1}}),
              ElementsAre(near(1.0 / 6), near(1.0 / 6), near(2.0 / 3)));
  // The output's device holds up the second pass anyway, so the first is what can be shortened.
  EXPECT_THAT(scratch_shares(loads{{1, 0.5}, {1}, {1, 0, 1, false}, {1, 0.5}}),
              ElementsAre(near(1.0 / 6), near(2.0 / 3), 0, near(1.0 / 6)));
}

TEST_F(Array, PartsKeepEveryRecordUnderAComparatorThatIsNoOrder) {
  const auto records = make_tagged<12>("uniform", 300'000);
  spread(to_bytes(records), 12, 5);
  job.format.clear();
  sort_files<tagged<12>>(
      job,
      [](const tagged<12>& a, const tagged<12>& b) { return (a.key ^ (b.key >> 3U)) % 3 == 0; },
      settings);
  EXPECT_TRUE(
      same_values(stably_sorted(from_bytes<tagged<12>>(joined_parts())), stably_sorted(records)));
}

TEST_F(Array, AFaultAtAnyCallLeavesAllOldParts) {
  const std::string sorted = spread_ties(90'000, 3);
  settings.memory = mib;
  for (const bool can_exchange : {true, false}) {
    // Reads and writes are alike, so only some of them are struck. The second part is new.
    for (int victim = 0;; ++victim) {
      SCOPED_TRACE(victim);
      for (const std::string& path : job.outputs) folder.write(path, "old");
      std::filesystem::remove(job.outputs[1]);
      std::atomic<int> seen = 0;
      const watched_calls calls(settings, [&](const watched_calls::call& call) {
        if (call.flags != 0 && !can_exchange) return EINVAL;
        const bool moves = call.what <= watched_calls::kind::truncate;
        return (!moves || (can_exchange && call.number % 40 == 0)) && seen++ == victim ? EIO : 0;
      });
      try {
        sort_files(job, settings);
        EXPECT_LE(seen, victim) << "a fault went unnoticed";
        EXPECT_GT(victim, 15);
        break;
      } catch (const io_error&) {
        ASSERT_EQ(read_file(job.outputs[0]) + read_file(job.outputs[2]), "oldold");
        ASSERT_THAT(folder.files(),
                    ElementsAre("dev0/in", "dev0/out", "dev1/in", "dev2/in", "dev2/out"));
      }
    }
    EXPECT_TRUE(same_bytes(joined_parts(), sorted));
    EXPECT_EQ(folder.files().size(), 6U);
  }
}

TEST_F(Array, AllPartsAreSyncedBeforeAnyIsNamed) {
  spread_ties(1000, 3);
  std::mutex mutex;
  std::set<std::optional<std::uint64_t>> synced;
  int names = 0;
  const watched_calls calls(settings, [&](const watched_calls::call& call) {
    const std::lock_guard lock(mutex);
    if (call.what == watched_calls::kind::sync) synced.insert(folder_devices::holder_of(call.fd));
    if (call.what == watched_calls::kind::link) {
      ++names;
      EXPECT_EQ(synced.size(), 3U);
    }
    return 0;
  });
  sort_files(job, settings);
  EXPECT_EQ(names, 3);
}

TEST_F(Array, CheckSeesAcrossTheBordersOfParts) {
  const auto check = [&](const std::vector<std::vector<std::uint64_t>>& parts) {
    job.inputs.clear();
    for (const auto& keys : parts)
      job.inputs.push_back(folder.write(on_device(job.inputs.size(), "in"), to_bytes(keys)));
    return check_files(job, settings);
  };
  const check_result good = check({{1, 2, 2}, {}, {2, 3}, {4, 5}});
  EXPECT_TRUE(good.sorted);
  EXPECT_EQ(good.duplicates, 2U);
  EXPECT_EQ(good.checksum, check({{1, 2, 2, 2, 3, 4, 5}}).checksum);
  EXPECT_EQ(check({{1, 2, 5}, {}, {4, 6}, {7, 0}}).first_disorder, 3U);
  job.unique = true;
  EXPECT_EQ(check({{1, 2}, {3, 4}, {4, 5}}).first_disorder, 4U);
}

TEST_F(Array, CheckTakesLinesLongerThanALoad) {
  job.format = "lines";
  job.inputs = {folder.write(on_device(0, "in"), "a\n" + std::string(9 * mib, 'b') + "\nc\n"),
                folder.write(on_device(1, "in"), std::string(5 * mib, 'd') + "\ne")};
  const check_result found = check_files(job, settings);
  EXPECT_TRUE(found.sorted);
  EXPECT_EQ(found.records, 5U);
}

TEST_F(Array, AFileWithoutANameIsOnTheDeviceOfItsFolder) {
  detail::system_calls& calls = detail::system_calls::real();
  detail::device_set found(calls, disk_type::ssd);
  for (const char* name : {"one", "other"}) {
    const std::string home = folder / name;
    std::filesystem::create_directory(home);
    const detail::file nameless = detail::file::nameless(calls, home, name);
    EXPECT_EQ(found.of_file(detail::descriptor_path(nameless.fd())), found.of(home));
  }
  EXPECT_EQ(found.all().size(), 2U);
}

TEST_F(Array, FoldersOfOneMountAreUsedAtOnceUnlessItSpins) {
  const std::vector<std::uint64_t> keys = make_keys("uniform", 4'000'000);
  job.inputs = job.outputs = {};
  job.disks.clear();
  for (std::size_t server = 0; server < 4; ++server) {
    const std::string name = "server" + std::to_string(server);
    job.inputs.push_back(
        folder.write(name + "/in", to_bytes(keys).substr(server * 8'000'000, 8'000'000)));
    job.outputs.push_back(folder / (name + "/out"));
    job.disks.emplace_back(folder / name);
  }
  settings.memory = 24 * detail::mib;
  job.disk_type = disk_type::ssd;
  const plan_result plan = plan_files(job, settings);
  EXPECT_EQ(plan.inputs_at_once, 4U);
  EXPECT_EQ(plan.parts_at_once, 4U);
  EXPECT_EQ(sort_files(job, settings).devices.size(), 1U);
  std::string found;
  for (const std::string& each : job.outputs) found += read_file(each);
  EXPECT_TRUE(same_bytes(found, to_bytes(stably_sorted(keys))));

  job.disk_type = disk_type::hdd;
  EXPECT_EQ(plan_files(job, settings).inputs_at_once, 1U);
}

TEST_F(Array, PartsThatCannotBeAreRefused) {
  spread_ties(10, 2);
  settings.shape = shape::square;
  EXPECT_THAT([&] { sort_files(job, settings); }, testing::ThrowsMessage<usage_error>(HasSubstr(
                                                      "does not work with the square shape")));
  settings.shape = shape::fitted;
  job.outputs.push_back(on_device(0, "./out"));
  EXPECT_THAT([&] { sort_files(job, settings); },
              testing::ThrowsMessage<usage_error>(HasSubstr("named twice")));
}

} // namespace
} // namespace squaresort::test
