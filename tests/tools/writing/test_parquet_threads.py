from contextlib import closing

import pyarrow as pa
import pyarrow.parquet as pq

from specwire.writing.parquet_threads import Encoders, JoinedWriter


def test_many_row_groups_of_two_files_are_what_pyarrow_writes(tmp_path):
    def piece(n):
        return pa.table({"n": [n, -n, None] * n, "s": [f"t{n}"] * 3 * n, "l": [[1.5]] * 3 * n})

    pieces, options = list(map(piece, range(1, 21))), {"use_dictionary": ["s"]}
    with pq.ParquetWriter(tmp_path / "plain", pieces[0].schema, **options) as writer:
        for table in pieces:
            writer.write_table(table)
    with (
        closing(Encoders(3)) as encoders,
        JoinedWriter(encoders, tmp_path / "a", options) as first,
        JoinedWriter(encoders, tmp_path / "b", options) as second,
    ):
        for table in pieces:
            first.write_table(table)
            second.write_table(table)
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1
