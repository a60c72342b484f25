#include "support/host_exception.hpp"

#include <squaresort/detail/failures.hpp>

namespace squaresort::detail {
namespace {

class core_failure : public core::failure {
public:
  core_failure(core::failure_kind why, std::string text, std::vector<setting> settings = {})
      : core::failure(), text_(std::move(text)), settings_(std::move(settings)) {
    for (const setting& each : settings_) names_.push_back({each.name.c_str(), each.value.c_str()});
    kind = why;
    message = text_.c_str();
    about = {names_.data(), names_.size()};
    release = [](core::failure* self) { delete static_cast<core_failure*>(self); };
  }

  explicit core_failure(const host_exception& thrown)
      : core_failure(core::failure_kind::of_the_host, thrown.what()) {
    cause_ = thrown.failure();
    cause = cause_.get();
  }

private:
  std::string text_;
  std::vector<setting> settings_;
  std::vector<core::named_setting> names_;
  std::shared_ptr<core::failure> cause_;
};

core::failure* describe(const io_error& thrown) {
  std::string_view action = thrown.what();
  if (thrown.code()) action.remove_suffix((": " + thrown.code().message()).size());
  auto* const failed =
      new core_failure(core::failure_kind::io, std::string(action), thrown.about());
  failed->error_number = thrown.code().value();
  return failed;
}

core::failure* describe_current() {
  using enum core::failure_kind;
  try {
    throw;
  } catch (const host_exception& thrown) {
    return new core_failure(thrown);
  } catch (const usage_error& thrown) {
    return new core_failure(usage, thrown.what(), thrown.about());
  } catch (const io_error& thrown) {
    return describe(thrown);
  } catch (const squaresort::cancelled& thrown) {
    return new core_failure(core::failure_kind::cancelled, thrown.what());
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& thrown) {
    return new core_failure(internal, thrown.what());
  }
}

} // namespace

void throw_host_failure(core::failure* failed) {
  if (failed->kind == core::failure_kind::out_of_memory) throw std::bad_alloc();
  throw host_exception(failed);
}

core::failure* capture_failure() noexcept {
  try {
    return describe_current();
  } catch (const std::bad_alloc&) {
    return out_of_memory();
  }
}

} // namespace squaresort::detail
