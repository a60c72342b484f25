#pragma once

// Failing disks, beneath both the core and the host's STXXL.
namespace host_test {

/// While it lives, the request with this number fails, as do all later ones if `lasting`. It counts
/// the reads and writes of whole pages of files, in all threads.
class failing_request {
public:
  failing_request(int number, int error_number, bool lasting = false);
  failing_request(const failing_request&) = delete;
  failing_request& operator=(const failing_request&) = delete;
  ~failing_request();

  /// Whether a request has failed.
  static bool struck();
};

} // namespace host_test
