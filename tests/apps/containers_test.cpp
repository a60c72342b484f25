#include "apps/program.hpp"

namespace squaresort::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using Containers = program_test;

/// Each holds the numbers 3, 1 and 2, as saved by NumPy, h5py, openpyxl, Apache Arrow's JavaScript
/// library or hyparquet-writer. They have no suffix, so only their contents can tell.
const std::string samples = SOURCE_DIR "/tests/apps/containers/";

TEST_F(Containers, ANumPyFileSurvivesBeingSortedOntoItself) {
  const std::string saved = read_file(samples + "npy");
  folder.write("a.npy", saved);
  refused("squaresort sort a.npy --format f64 -o a.npy", 2, "--format npy");
  refused("squaresort plan a.npy --format f64", 2, "NumPy");
  refused("squaresort check a.npy --format f64", 2, "NumPy");
  EXPECT_EQ(read("a.npy"), saved);
  EXPECT_EQ(ok("squaresort sort a.npy --format u64 --as-is"),
            to_bytes(stably_sorted(from_bytes<std::uint64_t>(saved))));
}

TEST_F(Containers, TablesAndArraysAreNamed) {
  for (const auto& [name, kind] : {std::pair{"npy", "NumPy"},
                                   {"parquet", "Parquet"},
                                   {"arrow-file", "Arrow file"},
                                   {"arrow-stream", "Arrow stream"},
                                   {"hdf5", "HDF5"},
                                   {"xlsx", "xlsx"}}) {
    folder.write("in", read_file(samples + name));
    refused("squaresort sort in --format u8", 2, kind);
    refused("cat in | squaresort sort --format lines", 2, kind);
  }
  // HDF5 lets a block of the user's own go first.
  folder.write("in", std::string(1024, ' ') + read_file(samples + "hdf5"));
  refused("squaresort sort in --format u8", 2, "HDF5");
}

TEST_F(Containers, CompressedDataAndArchivesAreNamedWithACommandThatWorks) {
  folder.write("small", "b\na\n");
  folder.write("large", random_bytes(1'100'000, 1));
  for (const auto& [pack, unpack] : {std::pair{"gzip -1 -c", "gzip -dc"},
                                     {"zstd -c", "zstd -dc"},
                                     {"pzstd -q -c", "zstd -dc"},
                                     {"xz -0 -c", "xz -dc"},
                                     {"bzip2 -1 -c", "bzip2 -dc"},
                                     {"lz4 -c", "lz4 -dc"},
                                     {"zip -q1 -", "unzip -p"},
                                     {"tar -c", "tar -xOf"}}) {
    ok(pack + " large > in"s);
    refused("squaresort sort in --format u8", 2, unpack + " 'in' |"s);
    ok(pack + " small > in"s);
    refused("squaresort sort in --format u8", 2, unpack);
    EXPECT_EQ(ok(unpack + " in | squaresort sort --format lines"s), "a\nb\n");
    if (std::string_view(unpack).ends_with("-dc")) continue; // Text is decompressed.
    refused("cat in | squaresort sort --format lines", 2, unpack);
    refused("cat in | squaresort check --format lines", 2, unpack);
  }
}

const std::vector<std::string> magics{
    "\x1f\x8b\x08",      "\x28\xb5\x2f\xfd", "\xfd\x37zXZ\0"s, "BZh9",        "BZh91AY&SY ",
    "\x04\x22\x4d\x18",  "PK\3\4",           "PAR1",           "ARROW1\0\0"s, "\x93NUMPY",
    "\x89HDF\r\n\x1a\n", "\xff\xff\xff\xff", "\xff\xfe",       "\xfe\xff",    "MATLAB ",
    "\x5d\0\0"s};

TEST_F(Containers, NumbersThatOnlyBeginAlikeAreSorted) {
  std::vector<std::uint32_t> ascending(2000);
  std::iota(ascending.begin(), ascending.end(), 0);
  for (const std::string& magic : magics) {
    for (std::string bytes :
         {random_bytes(8000, 2), std::string(8000, '\0'), to_bytes(ascending)}) {
      if (magic.starts_with("BZh91")) bytes[14] = 'x';
      bytes.replace(0, magic.size(), magic);
      folder.write("in", bytes);
      EXPECT_TRUE(same_bytes(ok("squaresort sort in --format u32"),
                             to_bytes(stably_sorted(from_bytes<std::uint32_t>(bytes)))));
    }
  }
}

TEST_F(Containers, TextThatOnlyBeginsAlikeIsSorted) {
  for (const std::string& magic : magics) {
    folder.write("in", magic + " and so on\nb\na\n");
    ok("squaresort sort in --format lines | cmp - <(sort in)");
  }
}

TEST_F(Containers, ASuffixIsEvidenceOnlyWithTheMagic) {
  folder.write("cut.gz", "\x1f\x8b\x08?");
  folder.write("plain.gz", "ba");
  refused("squaresort sort cut.gz --format u8", 2, "gzip data");
  EXPECT_EQ(ok("squaresort sort plain.gz --format u8"), "ab");
}

TEST_F(Containers, NoOutputIsNamedAsCompressedAndLeftPlain) {
  ok("echo a > in; ln -s far.7z link");
  for (const std::string name : {"o.zip", "o.ZIP", "o.tgz", "o.lzo", "link"})
    refused("squaresort sort in --format lines -o " + name, 2, "cannot write");
  refused("squaresort plan in --format lines -o o.zip", 2, "cannot write");
  refused("squaresort gen --count 1 --format lines -o o.zip", 2, "cannot write");
  refused("squaresort sort in --format lines -o o --stats s.gz", 2, "plain JSON");
  EXPECT_THAT(folder.files(), testing::ElementsAre("in", "link"));
}

TEST_F(Containers, CheckAcceptsWhateverSortWrites) {
  for (const std::string& start : {"\xef\xbb\xbf"s, "\xff\xfe"s, "\xff\xfe\0\0"s, "\xfd\x37zXZ\0"s,
                                   "\x93NUMPY\1\0\x10\0{'descr'"s}) {
    folder.write("in", "b\n" + start + "a\0a\nc\n"s);
    ok("for o in -r -ru -rs '-r -k2'; do f=\"--format lines $o\"\n"
       "  squaresort sort in $f -o out; sort $o in | cmp - out\n"
       "  cat out | squaresort check $f -q\n"
       "  [ \"$o\" = -ru ] || squaresort check out $f --against in -q\n"
       "done");
  }
  // Both readings of these first bytes are in order, so only the original can tell.
  folder.write("in", "\xff\n\xef\xbb\xbfz\n");
  ok("squaresort sort in --format lines | squaresort check --format lines --against in -q");
  folder.write("marked", "\xef\xbb\xbf"
                         "a\nb\n");
  ok("squaresort sort marked --format lines | squaresort check --format lines -q");
  ok("squaresort sort marked --format lines --as-is | cmp - <(sort marked)");

  const std::string header = read_file(samples + "npy").substr(0, 128);
  folder.write("in", std::string(128, '\xff') + header);
  ok("f='--format record:128'; squaresort sort in $f | squaresort check $f --against in -q");
}

TEST_F(Containers, QuotedCsvIsNotSplitAsLinesUnlessTheJobIsLenient) {
  folder.write("in", "name,n\n\"Lee, A\",2\nKim,1\nRay,\"3\"\n");
  for (const std::string inputs : {"in in", "<(cat in) <(cat in)"}) {
    const std::string sort = "squaresort sort --format lines -t, -k2,2n " + inputs;
    refused(sort, 2, "quoted fields");
    EXPECT_EQ(ok(sort + " --lenient"), ok("sort -t, -k2,2n in in"));
  }
  for (const char* text :
       {"a,5\" nail\nb,3\" pin\n", "{\"a\":1,\"b\":2}\n", "\"Hi\" he said,1\n"}) {
    folder.write("in", text);
    ok("squaresort sort in --format lines -t, -k2,2 | cmp - <(sort -t, -k2,2 in)");
  }
}

TEST_F(Containers, ALineThatIsNotTheHeaderIsNotDropped) {
  ok("printf 'id\\n2\\n' > a; printf '1\\n3\\n' > b; printf 'id\\r\\n4\\n' > c");
  for (const std::string inputs : {"a b", "<(cat a) b"}) {
    const std::string sort = "squaresort sort --format lines --header 1 " + inputs;
    refused(sort, 2, "line 1 of 'b'");
    EXPECT_EQ(ok(sort + " --lenient"), "id\n2\n3\n");
  }
  EXPECT_EQ(ok("squaresort sort --format lines --header 1 a c"), "id\n2\n4\n");
}

} // namespace
} // namespace squaresort::test
