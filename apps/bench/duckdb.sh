#!/usr/bin/env bash
# DuckDB as a --command of squaresort-bench: sorts the CSV $INPUT by its column "amount".
set -euo pipefail

as_text() { printf "'%s'" "${1//\'/\'\'}"; }

duckdb -c "SET threads = $THREADS; SET memory_limit = '${MEMORY_MIB}MiB';
  SET temp_directory = $(as_text "$SCRATCH");
  COPY (FROM read_csv($(as_text "$INPUT"), header = true, all_varchar = true) ORDER BY amount::DOUBLE)
  TO $(as_text "$OUTPUT") (FORMAT csv, HEADER)"
