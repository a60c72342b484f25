# For conda-forge, `source` would name a release's archive and its checksum.
context:
  version: "0.3.0"

recipe:
  name: squaresort
  version: ${{ version }}

source:
  path: ../../..

build:
  number: 0
  skip: not linux

outputs:
  - package:
      name: squaresort
    build:
      script:
        - >-
          cmake -G Ninja -B build-conda ${CMAKE_ARGS} -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF
          -DSQUARESORT_SHARED=ON -DSQUARESORT_BUILD_MPI=OFF -DSQUARESORT_WITH_STXXL=OFF
        - cmake --build build-conda --parallel ${CPU_COUNT}
        - cmake --install build-conda
    requirements:
      build:
        - ${{ compiler('cxx') }}
        - ${{ stdlib('c') }}
        - cmake
        - ninja
      host:
        - bzip2
        - fmt
        - isa-l
        - libacl
        - libboost-devel
        - libdeflate
        - libhwy
        - liblzma-devel
        - libmd
        - libutf8proc
        - simdjson
        - lz4-c
        - nlohmann_json
        - xxhash
        - zlib
        - zstd
      run_exports:
        - ${{ pin_subpackage('squaresort', upper_bound='x.x') }}
    tests:
      - package_contents:
          bin: [squaresort, sqsort]
          include: [squaresort/squaresort.hpp]
          lib: [squaresort]
          files: [share/man/man1/squaresort.1, lib/pkgconfig/squaresort-core.pc]
      - script:
          - squaresort --version | grep -x 'codecs. gzip zstd xz bzip2 lz4'
          - squaresort gen --size 60MB -o sales.csv.gz
          - squaresort sort sales.csv.gz -k amount:num --memory 32MiB -o sorted.csv.zst
          - squaresort check sorted.csv.zst -k amount:num --against sales.csv.gz
          - seq 200000 -1 1 | LC_ALL=C sqsort -n | cmp - <(seq 200000)
          - >-
            ${CXX} -std=c++20 -DSQUARESORT_NO_STXXL tests/package/other_library.cpp
            $(pkg-config --cflags --libs squaresort-core) -o program
          - ./program
        files:
          source: [tests/package/other_library.cpp]
        requirements:
          run:
            - ${{ compiler('cxx') }}
            - pkg-config

  - package:
      name: squaresort-parquet
    build:
      script:
        - cmake -G Ninja -S lib/parquet -B build-parquet ${CMAKE_ARGS} -DCMAKE_BUILD_TYPE=Release
        - cmake --build build-parquet
        - cmake --install build-parquet
    requirements:
      build:
        - ${{ compiler('cxx') }}
        - ${{ stdlib('c') }}
        - cmake
        - ninja
      host:
        - libarrow
        - libparquet
      run:
        - ${{ pin_subpackage('squaresort', exact=True) }}
    tests:
      - script:
          - >-
            python -c "import pyarrow as pa, pyarrow.parquet as pq;
            pq.write_table(pa.table({'n': range(200000, 0, -1)}), 'in.parquet')"
          - squaresort sort in.parquet -k n -o out.parquet
          - >-
            python -c "import pyarrow.parquet as pq;
            assert pq.read_table('out.parquet')['n'].to_pylist() == list(range(1, 200001))"
        requirements:
          run: [pyarrow]
    about:
      summary: The module with which squaresort reads and writes Parquet
      license: BSL-1.0
      license_file: LICENSE

  - package:
      name: squaresort-python
    build:
      # The module links the core of the package above, which it pins exactly.
      script: >-
        ${PYTHON} -m pip install . --no-build-isolation --no-deps
        --config-settings cmake.source-dir=lib/python
    requirements:
      build:
        - ${{ compiler('cxx') }}
        - ${{ stdlib('c') }}
        - cmake
        - ninja
      host:
        - ${{ pin_subpackage('squaresort', exact=True) }}
        - nanobind >=2.5,<3
        - pip
        - python
        - scikit-build-core >=1.1
      run:
        - ${{ pin_subpackage('squaresort', exact=True) }}
        - python
    tests:
      - script:
          - seq 200000 -1 1 >numbers
          - >-
            python -c "import squaresort;
            squaresort.sort_files('numbers', 'numbers', format='lines', numeric_sort=True, memory='2MiB')"
          - seq 200000 | cmp - numbers
    about:
      summary: Sorts files and Arrow data that are far larger than memory, from Python
      license: BSL-1.0
      license_file: LICENSE

about:
  summary: An external-memory sorter for tables, text, records and STXXL vectors
  description: |
    squaresort sorts data that is far larger than memory. It has a command-line program, a
    stand-in for GNU sort and a C++ library.
  license: BSL-1.0
  license_file: LICENSE
