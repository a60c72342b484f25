"""Data and peers for operations.sh. Usage: frames.py JOB INPUT OUTPUT [NUMBER]

NUMBER is the size of the data in MB for a job that makes some, and else the memory in MiB.
"""

import os
import sys

LINES = "header false, quote '', escape '', delimiter '\x01'"
MIXED = "(hash(i, 1) % 1000000)::BIGINT"
# {rows} is the number of megabytes times 10,000.
QUERIES = {
    "make-updates": f"""COPY (SELECT {MIXED} customer,
        TIMESTAMP '2026-01-01' + to_seconds(i * 7919 % 100000007) updated,
        md5(i::TEXT) || md5((-i)::TEXT) || 'shipped' note FROM range({{rows}}) t(i)) TO $output (format csv)""",
    "make-urls": f"""COPY (SELECT 'https://www.' || md5(({MIXED} % 100000 % 997)::TEXT) || '.example.org/pages/'
        || md5(({MIXED} % 100000)::TEXT) || '.html' FROM range({{rows}}) t(i)) TO $output ({LINES})""",
    "make-parquet": f"""COPY (SELECT i id, nullif({MIXED} % 50000, 7) shop, (hash(i, 2) % 100000) / 100 price,
        'city ' || hash(i, 3) % 900 city, CASE WHEN i % 9 > 0 THEN md5(i::TEXT) END note
        FROM range({{rows}} * 5 // 2) t(i)) TO $output (format parquet)""",
    "by-number": f"COPY (FROM read_ndjson_objects($input) ORDER BY (json->>'$.user.id')::BIGINT) TO $output ({LINES})",
    "by-time": f"COPY (FROM read_ndjson_objects($input) ORDER BY (json->>'$.time')::TIMESTAMP) TO $output ({LINES})",
    "newest": """COPY (SELECT customer, max(updated) updated, arg_max(note, updated) note FROM read_csv($input)
        GROUP BY customer ORDER BY customer) TO $output (format csv)""",
    "count": f"""COPY (SELECT printf('%7d %s', count(*), line) FROM read_csv($input, header = false,
        columns = {{{{line: 'TEXT'}}}}) GROUP BY line ORDER BY line) TO $output ({LINES})""",
    "parquet": "COPY (FROM read_parquet($input) ORDER BY shop, price DESC) TO $output (format parquet)",
    "rewrite": "COPY (FROM read_parquet($input)) TO $output (format parquet)",
    # The keys in their order, and the rows in any.
    "digest": """COPY (SELECT sum(hash(file_row_number, shop::BIGINT, price)), sum(hash(id, shop::BIGINT, price, city, note))
        FROM read_parquet($input, file_row_number = true)) TO $output (format csv)""",
}


def main(job: str, source: str, target: str, number: str = "256") -> None:
    if job == "polars":
        os.environ["POLARS_MAX_THREADS"] = "2"
        import polars

        rows = polars.scan_parquet(source).sort("shop", "price", descending=[False, True], nulls_last=True)
        rows.sink_parquet(target, compression="snappy", engine="streaming")
        return
    if job == "make-wide":
        import pyarrow.parquet
        from pyarrow import compute

        # Numbers, and a few strings, in row groups of 10,000 rows.
        count = int(number) * 250
        columns = [compute.round(compute.multiply(compute.random(count, initializer=i), 1e9)) for i in range(500)]
        table = pyarrow.table({f"c{i}": each if i % 10 else each.cast("string") for i, each in enumerate(columns)})
        pyarrow.parquet.write_table(table, target, row_group_size=10_000)
        return
    if job == "pyarrow":
        import pyarrow.parquet

        pyarrow.set_cpu_count(2)
        file = pyarrow.parquet.ParquetFile(source)
        with pyarrow.parquet.ParquetWriter(target, file.schema_arrow) as writer:
            for group in range(file.num_row_groups):
                writer.write_table(file.read_row_group(group))
        return
    import duckdb

    memory = "2GiB" if job.startswith("make-") else f"{number}MiB"
    database = duckdb.connect(config={"threads": 2, "memory_limit": memory, "temp_directory": "duckdb.scratch"})
    query = QUERIES[job].format(rows=int(number) * 10_000)
    for name, path in (("$input", source), ("$output", target)):
        query = query.replace(name, "'" + path.replace("'", "''") + "'")
    database.execute("SET enable_progress_bar = false")
    database.execute(query)


if __name__ == "__main__":
    main(*sys.argv[1:])
