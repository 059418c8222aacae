"""Writes the files in this folder. It needs pyarrow and zstandard."""

from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import zstandard

HERE = Path(__file__).parent


def write(name, columns, **options):
    options = {"store_schema": False, "write_statistics": False} | options
    pq.write_table(pa.table(columns), HERE / f"{name}.parquet", **options)


presses = {"time": [1.0, 2.5, 4.0], "port": ["button"] * 3}
for codec in ["none", "snappy", "gzip", "zstd", "lz4", "brotli"]:
    write(codec, presses, compression=codec, row_group_size=2, write_page_checksum=codec == "none")

write(
    "deltas",
    presses | {"value": ["abc", None, "abd"]},
    use_dictionary=False,
    data_page_version="2.0",
    column_encoding={
        "time": "BYTE_STREAM_SPLIT",
        "port": "DELTA_LENGTH_BYTE_ARRAY",
        "value": "DELTA_BYTE_ARRAY",
    },
)

NANOS = 1715612546123456789
write(
    "types",
    {
        "port": ["button"],
        "local": pa.array([NANOS], pa.timestamp("ns")),
        "zoned": pa.array([NANOS // 10**6], pa.timestamp("ms", "Europe/Berlin")),
        "early": pa.array([-1], pa.timestamp("us")),
        "endless": pa.array([2**63 - 1], pa.timestamp("us")),
        "day": pa.array([19856], pa.date32()),
        "hour": pa.array([54146_500], pa.time32("ms")),
        "waited": pa.array([1500], pa.duration("ms")),
        "inner": pa.array([{"n": 1, "took": 7}], pa.struct({"n": pa.int8(), "took": pa.duration("ns")})),
        "tags": [[1, 2]],
        "small": pa.array([Decimal("-0.05")], pa.decimal128(4, 2)),
        "wide": pa.array([Decimal("-12345678901234567890.123456789")], pa.decimal128(38, 9)),
        "unsigned": pa.array([2**64 - 1], pa.uint64()),
        "single": pa.array([1715612544.0], pa.float32()),
        "double": [0.1 + 0.2],
        "truth": [True],
        "bytes": [b"\x00\xff"],
    },
    store_schema=True,
)

stamps = {"seen": pa.array([NANOS], pa.timestamp("ns")), "port": ["button"]}
write("stamps", stamps)
write("int96", stamps, use_deprecated_int96_timestamps=True)
write("units", presses | {"unit": ["ms"] * 3})
write("777", {"time": [1] * 777, "port": ["button"] * 777})

packer = zstandard.ZstdCompressor(write_checksum=True)
(HERE / "presses.csv.zst").write_bytes(packer.compress(b"time,port\n" + b"1,button\n" * 20))
