#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

// Between the core and the module that links Arrow's libparquet. It has only plain structs and
// function pointers, since another compiler may have built each.

struct ArrowArray;
struct ArrowSchema;

namespace squaresort::parquet_module {

/// Which of a job's threads runs what. A task does not throw.
struct workers {
  void* self;
  void (*for_each)(void* self, std::size_t count, void* task,
                   void (*run)(void* task, std::size_t index));
};

/// These return false after a failure, which the core knows the cause of.
struct input {
  void* self;
  std::uint64_t size;
  bool (*read_at)(void* self, std::uint64_t offset, char* into,
                  std::size_t num_bytes); ///< On any thread.
};
struct output {
  void* self;
  bool (*write)(void* self, const char* bytes, std::size_t num_bytes);
};

struct sorted_column {
  std::size_t column;
  bool descending;
  bool nulls_first;
};

struct fault {
  /// The message of a refusal goes on from the file's name.
  enum : std::uint8_t { failed, lacks_memory, refused } cause = failed;
  std::array<char, 500> message{};
};

struct group_size {
  std::uint64_t num_rows;
  std::uint64_t num_bytes; ///< Before compression.
};

struct session; ///< The memory of one job's readers, and the file that its outputs are modelled on.
struct reader;
struct writer;

/// A call that has a `fault` returns false or null after filling it in.
struct calls {
  session* (*begin)(std::size_t memory_bytes);
  void (*end)(session*);

  /// The first file with rows becomes the session's model, or else the first. Thread-safe.
  reader* (*open)(session*, input, ArrowSchema* schema, fault*);
  void (*close)(reader*);
  std::size_t (*num_groups)(const reader*);
  group_size (*size_of)(const reader*, std::size_t group);
  bool (*begin_group)(reader*, std::size_t group, std::size_t batch_rows, fault*);
  /// At the end of the group, `batch` stays as it was.
  bool (*read)(reader*, workers, ArrowArray* batch, fault*);

  /// A row group ends once the writers of the session hold `group_bytes`.
  writer* (*create)(session*, output, const sorted_column* order, std::size_t num_keys,
                    std::size_t group_bytes, unsigned threads, fault*);
  /// It takes the batch.
  bool (*write)(writer*, ArrowArray* batch, fault*);
  bool (*finish)(writer*, fault*);
  void (*destroy)(writer*);
};

/// The module's one symbol, which fills in its `calls`. The number changes with anything above.
inline constexpr const char* entry_name = "squaresort_parquet_1";

} // namespace squaresort::parquet_module
