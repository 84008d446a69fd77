"""The simulator's own writers and readers, against what the exchange's client read and wrote."""

import datetime
import json
from decimal import Decimal

import pytest

from mtesrl_program import SHIPPED, bridge_file, described, split_table
from specwire.simulators.asts import Field, Type
from specwire.simulators.asts.buffers import EMPTY_ROW, write_row, write_structure, write_table
from specwire.simulators.asts.cells import Malformed, read_params, write_cell
from specwire.simulators.asts.interface import SHORT_NULL, Table

pytestmark = pytest.mark.once


def vectors(name):
    return list(map(json.loads, bridge_file(f"{name}-vectors.jsonl").read_text().splitlines()))


def typed(field, text):
    if text is None or field.type is Type.CHAR:
        return text and text.strip() or None
    if field.type is Type.DATE:
        return datetime.datetime.strptime(str(text), "%Y%m%d").date()
    if field.type is Type.TIME:
        return datetime.datetime.strptime(str(text).zfill(6), "%H%M%S").time()
    return int(text) if field.type is Type.INTEGER else Decimal(text)


@pytest.mark.parametrize(
    "name, suffix, version",
    [
        ("currency56-broker", "v0", 0),
        ("currency56-broker", "v2", 2),
        ("currency56-broker", "v3-localized", 0x103),
        ("currency56-broker", "v4", 4),
        ("equities56-broker", "v3", 3),
        ("gko15-broker", "v3", 3),
    ],
)
def test_structures_are_the_bytes_that_the_exchanges_client_read(name, suffix, version):
    expected = bytes.fromhex(bridge_file(f"structures/{name}.{suffix}.hex").read_text())
    assert write_structure(described(name), version) == expected


def test_tables_are_the_bytes_that_the_exchanges_client_read():
    for vector in vectors("table"):
        table = described(vector["interface"]).tables[vector["table"]]
        fields, data = {f.name: f for f in table.outputs}, bytes.fromhex(vector["hex"])
        events = [event for event in vector["events"] if isinstance(event, dict)]
        rows = []
        for cells in split_table(table, data)[1]:
            event = events.pop(0) if events else cells
            values = {name: typed(fields[name], event.get(name)) for name in cells}
            for name, value in values.items():
                if fields[name].type is Type.FLOAT and value is not None:
                    # That client drops the zeros at the end, which the text may have.
                    values[name] = value.quantize(Decimal(cells[name]))
            whole = len(cells) == len(fields)
            rows.append(write_row(table, values, 4, whole=whole) if cells else EMPTY_ROW)
        assert write_table(0, rows) == data, vector["note"]


def test_transactions_that_the_exchanges_client_wrote_are_read():
    for vector in (each for each in vectors("transaction") if "params" in each):
        interface = described(vector["interface"])
        fields = interface.transactions[vector["transaction"]].inputs

        def decimals(row, vector=vector):
            return vector["decimals"][f"{row['SECBOARD']}/{row['SECCODE']}"]

        values = read_params(fields, vector["params"].encode("cp1251"), interface.enums, decimals)
        assert values == {f.name: typed(f, vector["values"].get(f.name)) for f in fields}


@pytest.mark.parametrize(
    "kind, text",
    [(Type.INTEGER, t) for t in ("5   ", "   5", "+005", "00-5", "1_00", "05.0", "005")]
    + [(Type.FLOAT, t) for t in ("1,50", "1e10", "1.5 ", ".150", "NaN ", "1.50 ")]
    + [(Type.PRICE, "1.50"), (Type.FIXED, "1.50"), (Type.CHAR, "a\tb ")],
)
def test_text_that_the_guide_does_not_allow_is_refused(kind, text):
    with pytest.raises(Malformed):
        read_params([Field("A", kind, 4)], text.encode(), {}, lambda row: 2)


def test_a_repeated_group_follows_its_count():
    fields = described().transactions["CONFIRM_REPORT"].inputs
    text = b"02" + b"000000000007B" + b"000000000008S"
    assert read_params(fields, text, {}, len)["TRADENO"] == 8
    with pytest.raises(Malformed, match="take 41 characters, but 28 came"):
        read_params(fields, b"03" + text[2:], {}, len)


def test_a_null_is_one_byte_where_the_field_allows_it():
    fields = Field("A", Type.INTEGER, 3, flags=SHORT_NULL), Field("B", Type.CHAR, 2)
    assert write_row(Table("T", 1, (), fields), {}, 0, whole=True) == b"\0\3\0\0\0#  "


@pytest.mark.parametrize("value", ["1.234", "100"])
def test_a_value_is_never_cut(value):
    with pytest.raises(ValueError, match="A cannot hold"):
        write_cell(Field("A", Type.PRICE, 4), Decimal(value), 2)


def test_the_shipped_package_gives_the_exchanges_tables_and_transactions():
    whole = described()
    for part in ("tables", "transactions"):
        assert getattr(SHIPPED, part).items() <= getattr(whole, part).items()
    assert all(enum.values == whole.enums[name].values for name, enum in SHIPPED.enums.items())
