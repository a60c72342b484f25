// @ts-check
// ClickHouse or DuckDB as a --command of squaresort-bench, or for operations.sh. Variables say what to sort.
//
//   node databases.js clickhouse|duckdb [--version]
"use strict";

/** Tells the benchmark that a workload is not for this peer. */
const DECLINED = 77;

/** @param {string} name @returns {string} */
const setting = (name) => process.env[name] ?? "";

/**
 * @typedef {object} Database
 * @property {(sql: string) => Promise<string>} run Returns the first value of the result.
 * @property {(work: string) => string[] | undefined} statements For "FORMAT ORDER", if it can sort that.
 */

/** @returns {Promise<Database>} */
async function clickhouse() {
  const session = new (require("chdb").Session)(setting("SCRATCH"));
  /** @param {string} name */
  const text = (name) => `'${setting(name).replace(/['\\]/g, "\\$&")}'`;
  const lines = "'LineAsString', 'line String'";
  const smallBlocks = ", max_block_size = 16384"; // They help it on text, and slow it on numbers.
  /** @type {Record<string, [layout: string, key: string, settings?: string]>} */
  const works = {
    lines: [lines, "line", smallBlocks],
    // Its CSV writer would quote the rows anew. Only the key is parsed this way, and the header sorts first.
    "csv -kamount:num": [lines, "toFloat64OrDefault(splitByChar(',', line, 5)[4], -inf)", smallBlocks],
    "jsonl -kuser.id": [lines, "JSONExtractInt(line, 'user', 'id')", smallBlocks],
    "jsonl -ktime:date": [lines, "toDateTime64(left(JSONExtractString(line, 'time'), 23), 3)", smallBlocks],
    "parquet -kshop -kprice:desc": [
      "'Parquet'",
      "shop, price DESC",
      ", output_format_parquet_compression_method = 'snappy'",
    ],
    u64: ["'RowBinary', 'key UInt64'", "key"],
    gensort: ["'RowBinary', 'key FixedString(10), rest FixedString(90)'", "key"],
  };
  // It has no hard limit, and needs about twice what it holds before it spills.
  const spillBytes = (Number(setting("MEMORY_MIB")) * 2 ** 20) / 2;
  // These measure faster than its defaults. Its default of mmap would also hide the input from the
  // count of bytes moved, and add it to the RSS.
  const tuning = "storage_file_read_method = 'pread', output_format_parallel_formatting = 0";
  /** @param {string} layout @param {string} query @param {string} more */
  const insert = (layout, query, more = "") => [
    `INSERT INTO FUNCTION file(${text("OUTPUT")}, ${layout}) ${query}
     SETTINGS max_threads = ${Number(setting("THREADS"))}, max_bytes_before_external_sort = ${spillBytes},
       max_bytes_ratio_before_external_sort = 0, max_bytes_before_external_group_by = ${spillBytes},
       max_bytes_ratio_before_external_group_by = 0, ${tuning}${more}`,
  ];
  const newest = `SELECT concat(customer, ',', max(updated), ',', argMax(note, updated))
    FROM file(${text("INPUT")}, 'CSVWithNames', 'customer UInt32, updated DateTime(\\'UTC\\'), note String')
    GROUP BY customer ORDER BY customer`;
  return {
    run: async (sql) => session.query(sql, "TSVRaw").trim(),
    statements: (work) => {
      if (work === "csv newest") return insert(lines, newest);
      if (!works[work]) return undefined;
      const [layout, key, more] = works[work];
      return insert(layout, `SELECT * FROM file(${text("INPUT")}, ${layout}) ORDER BY ${key}`, more);
    },
  };
}

/** @returns {Promise<Database>} */
async function duckdb() {
  const connection = await (await require("@duckdb/node-api").DuckDBInstance.create()).connect();
  /** @param {string} name */
  const text = (name) => `'${setting(name).replaceAll("'", "''")}'`;
  const plain = "header false, quote '', delimiter '\x01'";
  /** @type {Record<string, [reading: string, key: string, writing: string]>} */
  const works = {
    lines: ["header = false, quote = '', delim = '\x01', columns = {line: 'VARCHAR'}", "line", plain],
    "csv -kamount:num": ["header = true, all_varchar = true", "amount::DOUBLE", "header true"],
  };
  return {
    run: async (sql) => String((await connection.runAndReadAll(sql)).getRows()[0]?.[0]),
    statements: (work) =>
      works[work] && [
        `SET threads = ${Number(setting("THREADS"))}`,
        `SET memory_limit = '${Number(setting("MEMORY_MIB"))}MiB'`,
        `SET temp_directory = ${text("SCRATCH")}`,
        `COPY (FROM read_csv(${text("INPUT")}, ${works[work][0]}) ORDER BY ${works[work][1]})
         TO ${text("OUTPUT")} (format csv, ${works[work][2]})`,
      ],
  };
}

/** @param {string} name @param {string | undefined} flag @returns {Promise<number>} */
async function main(name, flag) {
  if (name !== "clickhouse" && name !== "duckdb") throw new Error("name clickhouse or duckdb");
  const database = await { clickhouse, duckdb }[name]();
  if (flag === "--version") {
    console.log((await database.run("SELECT version()")).replace(/^v/, ""));
    return 0;
  }
  const statements = database.statements(`${setting("FORMAT")} ${setting("ORDER")}`.trim());
  if (!statements || setting("CODEC")) return DECLINED;
  for (const sql of statements) await database.run(sql);
  return 0;
}

main(process.argv[2], process.argv[3]).then(process.exit, (failure) => {
  console.error(failure.message);
  process.exit(1);
});
