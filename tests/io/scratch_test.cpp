#include "records/fixed/number_order.hpp"
#include "support/data.hpp"
#include "support/engine_runner.hpp"
#include "support/watched_calls.hpp"

namespace squaresort::test {
namespace {

using namespace detail;
using kind = watched_calls::kind;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Scratch : public testing::Test {
protected:
  void sort() { EXPECT_TRUE(same_bytes(engine.sort(*format, input), expected)); }

  std::unique_ptr<record_order> format = make_number_order(number_type_of<std::uint64_t>, false);
  std::string input = to_bytes(make_keys("uniform", 130'000));
  std::string expected = to_bytes(stably_sorted(from_bytes<std::uint64_t>(input)));
  engine_runner engine;
};

TEST_F(Scratch, EveryFlippedBitAndLostWriteIsCaughtBeforeTheOutput) {
  for (const shape geometry : {shape::fitted, shape::square}) {
    engine.settings.shape = geometry;
    for (const auto& [target, fault] : {std::pair(kind::read, watched_calls::flip_bit),
                                        std::pair(kind::write, watched_calls::lose)}) {
      // The square shape makes many more requests, all by the same code.
      for (int victim = 0;; victim += geometry == shape::square ? 97 : 3) {
        std::atomic<int> seen = 0;
        const watched_calls calls(
            engine.settings, [&, wanted = target, damage = fault](const watched_calls::call& call) {
              return call.what == wanted && seen++ == victim ? damage : watched_calls::proceed;
            });
        try {
          sort();
          EXPECT_LE(seen, victim) << "a fault went unnoticed";
          EXPECT_GT(victim, 0);
          break;
        } catch (const io_error& failure) {
          EXPECT_THAT(failure.what(), HasSubstr("the disk 'disk0' returned damaged data"));
          EXPECT_TRUE(expected.starts_with(engine.output));
        }
      }
    }
  }
}

TEST_F(Scratch, PartialAndInterruptedTransfersAreFinished) {
  const watched_calls calls(engine.settings, [](const watched_calls::call& call) {
    return call.number % 3 == 0 ? EINTR : watched_calls::halve;
  });
  sort();
}

TEST_F(Scratch, ACapIsKeptAndTheOtherDisksCarryOn) {
  engine.settings.compress = false;
  engine.caps = {100 * kib, UINT64_MAX, 0, 300 * kib};
  sort();
  for (std::size_t i = 0; i < engine.caps.size(); ++i)
    EXPECT_LE(engine.figures.disks[i].bytes_written, engine.caps[i]);
  EXPECT_GT(engine.figures.disks[0].bytes_written, 50 * kib);
}

TEST_F(Scratch, AFullFileSystemIsPassedOver) {
  engine.caps.assign(2, UINT64_MAX);
  std::atomic<int> small_disk = -1;
  const watched_calls calls(engine.settings, [&](const watched_calls::call& call) {
    if (call.what != kind::allocate) return 0;
    if (small_disk < 0) small_disk = call.fd;
    return call.fd == small_disk && call.offset + call.size > 64 * kib ? ENOSPC : 0;
  });
  sort();
  EXPECT_LE(std::min(engine.figures.disks[0].bytes_written, engine.figures.disks[1].bytes_written),
            64 * kib);
}

TEST_F(Scratch, WhenAllAreFullEachIsNamed) {
  engine.caps = {100 * kib, 200 * kib};
  EXPECT_THAT([&] { sort(); },
              ThrowsMessage<io_error>(
                  AllOf(HasSubstr("'disk0'"), HasSubstr("'disk1'"), HasSubstr("No space left"))));
}

} // namespace
} // namespace squaresort::test
