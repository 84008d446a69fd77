import datetime
import decimal
import json
import pickle
import random
from decimal import Decimal
from functools import cache

import pytest

import specwire
from asts_files import asts_file, packed, row, table, vectors
from helpers import package_from, raw_fields, run
from specwire.project.packages import load_package, schema_of
from specwire_protocols import moex_asts
from specwire_runtime import DecodeError, ValidationError

pytestmark = pytest.mark.once

SPEC = """protocol small revision 1 encoding asts
message SECURITIES updates=merge keys=SECBOARD,SECCODE
  0 SECBOARD char2 role=board
  1 SECCODE  char3 role=security
  2 DECIMALS integer1 role=decimals
message DEALS updates=merge keys=NO
  0 NO       integer2
  1 SECBOARD char2 role=board
  2 SECCODE  char3 role=security
  3 PRICE    price5
  4 DAY      date short_null
message REPORT from=client
  0 NUMTRADES integer1 role=count
  1 SUM       fixed5.2
  2 TRADENO   integer2[]
  3 SIDE      char1[]
  4 AT        time
"""
KNOWN = {("TQBR", "SBER"): 2}


@cache
def small():
    return package_from(SPEC)


@cache
def package(interface):
    return load_package(str(asts_file(f"structures/{interface}.v3.hex")))


def packages(interface):
    return [package(interface), *[moex_asts] * interface.startswith("equities")]


def order(**fields):
    usual = dict(account="A", buysell="B", mktlimit="L", secboard="TQBR", seccode="SBER")
    return moex_asts.ORDER(**usual | dict(price=Decimal(1), quantity=1) | fields)


def as_the_exchange_gives(module, message):
    """Its client has numbers as text, and a blank letter as a space."""
    shown = raw_fields(module, message)
    fields = schema_of(module).records[type(message)].fields[:-1]
    return {
        f.name: str(shown[f.name]) if f.name in shown else " " if f.wire_type == "char1" else None
        for f in fields
        if message.carried is None or f.name in message.carried
    }


def test_the_table_vectors():
    decoders, seen = {}, 0
    for vector in vectors("table"):
        for module in packages(vector["interface"]):
            decoder = decoders.setdefault(module, module.Decoder())
            events, book = [], None
            for message in decoder.read(bytes.fromhex(vector["hex"]), vector["table"]):
                fields = as_the_exchange_gives(module, message)
                if vector["table"] == "EXT_ORDERBOOK":
                    if book != (book := ["switch", message.secboard, message.seccode]):
                        events.append(book)
                    fields = fields if len(fields) > 2 else {}
                events += [fields] * bool(fields)
            assert events == vector["events"], vector["note"]
        seen += 1
    assert seen == 10


def test_the_transaction_vectors():
    assert len(vectors("transaction")) == 12
    for vector in vectors("transaction"):
        known = {tuple(name.split("/")): n for name, n in vector.get("decimals", {}).items()}
        for module in packages(vector["interface"]):
            info = schema_of(module).messages[vector["transaction"]]
            message = info.type(
                **{
                    f.attribute: Decimal(value) if f.kind == "decimal" else value
                    for f in info.fields
                    if (value := vector["values"].get(f.name)) is not None
                }
            )
            if "refused" in vector:
                with pytest.raises(ValidationError) as caught:
                    module.encode(message, decimals=known)
                assert caught.value.violations[0].path == vector["refused"].split()[-1].lower()
                continue
            text = module.encode(message, decimals=known)
            assert text.decode("cp1251") == vector["params"]
            (back,) = module.decode(text, vector["transaction"], decimals=known)
            assert module.encode(back, decimals=known) == text


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (
            dict(price=Decimal("271.355")),
            "price: 271.355 would be cut: its security has 2 decimals",
        ),
        (dict(seccode="GAZP"), "price: the security TQBR/GAZP is unknown"),
        (dict(price=271.35), "price: is float, not Decimal"),
        (dict(price=Decimal("NaN")), "price: "),
        (dict(price=Decimal("1E+17")), "price: "),
        (dict(ordervalue=Decimal("0.001")), "ordervalue: 0.001 "),
        (dict(activationtime=96000), "activationtime: 96000 is no time of day"),
        (dict(brokerref="a\0b"), "brokerref: holds a control character"),
        (dict(brokerref="é"), "brokerref: holds a character that cp1251 lacks"),
        (dict(mktlimit="M"), "price: PRICE absent if MKTLIMIT = M"),
        (dict(quantity=None), "quantity: is required"),
    ],
)
def test_what_cannot_be_sent_exactly_is_refused(fields, cause):
    with pytest.raises(ValidationError, match=cause):
        moex_asts.encode(order(**fields), decimals=KNOWN)
    if fields.keys().isdisjoint({"mktlimit", "activationtime"}):
        with pytest.raises(ValidationError):
            moex_asts.encode(order(**fields), decimals=KNOWN, check=False)


def test_a_password_is_in_no_repr_and_no_error():
    message = moex_asts.CHANGE_PASSWORD(currentpw="hunter2", newpw="hunter2 is too long")
    for check in (True, False):
        with pytest.raises(ValidationError) as caught:
            moex_asts.encode(message, check=check)
        assert "hunter2" not in f"{message!r} {caught.value!r} {caught.value}"


def test_absent_is_not_null_and_a_later_price_is_scaled_by_the_earlier_row():
    decoder = small().Decoder()
    decoder.read(table(row("MMAAA3")), "SECURITIES")
    data = table(row("07MMAAA01250#"), row("07-0001", 0, 3), row("07     20260302", 0, 3, 4), ref=4)
    whole, priced, cleared = decoder.refresh(packed([data]), {4: "DEALS"})
    assert (whole.price, whole.day, whole.carried) == (Decimal("1.250"), None, None)
    assert (priced.price, priced.carried) == (Decimal("-0.001"), ["NO", "PRICE"])
    assert (cleared.price, cleared.day) == (None, datetime.date(2026, 3, 2))
    assert cleared.carried == ["NO", "PRICE", "DAY"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (table(row("07MMBBB01250#")), "DEALS.PRICE at byte 20: the security MM/BBB is unknown"),
        (table(row("0701250", 0, 3)), "DEALS.PRICE at byte 17: .*no security is named"),
        (table(row("1_", 0)), "DEALS.NO at byte 14: '1_' is not the text of the type integer2"),
        (table(row("0720260231", 0, 4)), "DEALS.DAY at byte 17"),
        (table(row("MM", 1)), "DEALS.NO at byte 8: the row lacks this key"),
        (table(row("07", 9)), "the row has field 9, and the table's last is 4"),
        (table(row("077", 0)), "has 3 characters, and its fields take 2"),
        (table(row("07", 0)) + b"\0", "1 bytes follow"),
        (packed(0, 2**31 - 1), "DEALS at byte 8"),
    ],
)
def test_a_bad_buffer_names_its_place(data, cause):
    with pytest.raises(DecodeError, match=cause):
        small().decode(data, "DEALS", decimals={("MM", "AAA"): 3})


def test_lists_repeat_together_after_their_count():
    report = small().REPORT(sum=Decimal("-1.5"), tradeno=[1, 22], side=["B", "S"], at=90507)
    assert small().encode(report) == b"2-015001B22S090507"
    assert small().decode(b"2-015001B22S090507", "REPORT") == [report]
    with pytest.raises(DecodeError, match="NUMTRADES at byte 0: is 3, and the text has 2"):
        small().decode(b"3-015001B22S090507", "REPORT")
    with pytest.raises(ValidationError, match="side: has 1 entries, and another list has 2"):
        small().encode(small().REPORT(tradeno=[1, 2], side=["B"]))


def random_value(dice, field):
    digits = dice.randrange(10 ** dice.randint(0, max(field.size - 4, 1)))
    if field.type:
        return dice.choice([member for member in field.type if member.strip()])
    if field.kind == "text":
        return "".join(dice.choices("Az#Яё0", k=dice.randint(1, min(field.size, 12))))
    if field.kind == "date":
        return datetime.date(2000, 1, 1) + datetime.timedelta(digits)
    if field.kind == "decimal":
        return Decimal(f"{dice.choice('-+')}{digits}E-2")
    return 235959 if field.wire_type == "time" else digits


def test_random_rows_come_back_in_any_decimal_context_and_damage_raises_decode_errors():
    dice, outcomes = random.Random(17), set()
    tables = [info for info in schema_of(moex_asts).messages.values() if info.updates]
    for info in tables * 8:
        fields = [f for f in info.fields[:-1] if f.attribute in info.keys or dice.random() < 0.7]
        whole = len(fields) == len(info.fields) - 1
        message = info.type(
            **{f.attribute: random_value(dice, f) for f in fields},
            carried=None if whole else [f.name for f in fields],
        )
        with decimal.localcontext(prec=2, traps=list(decimal.Context().traps)):
            data = moex_asts.encode(message)
            assert moex_asts.decode(data, info.name) == [pickle.loads(pickle.dumps(message))]
        for _ in range(5):
            at = dice.randrange(len(data))
            damaged = data[:at] + dice.choice([b"", b"\xff", b"\0", b".", b"-"]) + data[at + 1 :]
            try:
                outcomes.add(type(moex_asts.decode(damaged, info.name)))
            except DecodeError as error:
                outcomes.add(DecodeError)
                assert 0 <= error.offset <= len(damaged)
    assert outcomes == {list, DecodeError}


CLOCK = table(row("1015002026122120261222000007" + "20261221"))


@pytest.mark.parametrize(
    "data",
    [CLOCK, packed(len(CLOCK), CLOCK), packed([CLOCK]), packed(len(CLOCK) + 4, [CLOCK])],
    ids=["open", "open with DataLen", "refresh", "refresh with DataLen"],
)
def test_a_file_of_buffers_is_read_raw_or_as_hex_and_its_table_is_found(data):
    for file in (data * 2, (data.hex("\n", 20) + "\n").encode() * 2):
        rows = [item.message for item in specwire.read(moex_asts, file)]
        assert [(type(r), r.time, r.microseconds) for r in rows] == [
            (moex_asts.TESYSTIME, 101500, 7)
        ] * 2


def test_a_buffer_that_fits_several_tables_must_be_named_and_rows_before_damage_are_kept():
    data, faults = table(row("000000000042", 0)), []
    assert not list(specwire.read(moex_asts, data, on_error=faults.append))
    assert "the rows fit ORDERS, ALL_TRADES;" in str(faults.pop())
    items = specwire.read(moex_asts, data + data[:-1], messages=["ORDERS"], on_error=faults.append)
    assert [item.message.orderno for item in items] == [42]
    assert "12 bytes should follow, and 11 are left" in str(faults.pop())


def test_the_commands_carry_decimals_from_file_to_file(tmp_path):
    (tmp_path / "small.spec").write_text(SPEC)
    (tmp_path / "a").write_bytes(table(row("MMAAA3")))
    (tmp_path / "b").write_bytes(table(row("07MMAAA0125020260302")))
    shown = run("decode", "small.spec", "a", "b", "--format", "jsonl", cwd=tmp_path)
    assert (shown.status, shown.lines[1]["fields"]["PRICE"]) == (0, "1.250")
    line = json.dumps({"message": "ORDER", "fields": raw_fields(moex_asts, order())}).encode()
    assert "TQBR/SBER is unknown" in run("encode", "moex_asts", "-", stdin=line).err
    text = run("encode", "moex_asts", "-", "--decimals", "TQBR/SBER=2", stdin=line).data
    assert b"00000000000001.00" in text
    assert [i.message.price for i in specwire.read(moex_asts, text * 2, messages=["ORDER"])] == [
        1,
        1,
    ]


def annotated(data, *options):
    shown = run("decode", "moex_asts", "-", "--annotate", *options, stdin=data)
    return [" ".join(line.split()) for line in shown.out.splitlines()]


def test_a_row_is_annotated_and_a_bad_one_as_far_as_it_goes():
    assert annotated(table(row("000000000042W", 0, 2)), "--message", "ORDERS")[1:] == [
        "0 02 (row).fields 2",
        "1 0d 00 00 00 (row).length 13",
        "5 00 02 (row).numbers 0, 2",
        "7 000000000042 ORDERNO 42",
        "19 W STATUS W",
    ]
    lines = annotated(table(row("0000000000x2W", 0, 2)), "--message", "ORDERS")
    assert lines[0].startswith("ORDERS, not decoded") and lines[-1] == "19 W STATUS W"
    assert lines[-2].startswith("! '0000000000x2' is not the text of the type integer12")


@pytest.mark.parametrize("text", [b"hunter2   hunter3   ", b"hunter2   hunter3", b"hunter2" * 4])
def test_no_annotation_shows_a_password(text):
    lines = annotated(text, "--message", "CHANGE_PASSWORD")
    assert lines[1] == "0 *** CURRENTPW ***" and "unter" not in str(lines)


def test_a_transactions_file_is_validated_once_it_is_named():
    text = moex_asts.encode(order(quantity=-1), check=False, decimals=KNOWN)
    assert "name it with --message" in run("validate", "moex_asts", "-", stdin=text).err
    found = run("validate", "moex_asts", "-", "--message", "ORDER", stdin=text)
    assert found.status == 1 and "ORDER.quantity: -1 is out of range" in found.err
    assert run("validate", "moex_asts", "-", "--message", "ORDRE", stdin=text).status == 2


def test_a_field_that_a_rule_always_requires_is_not_called_optional():
    lines = run("explain", "moex_asts", "ORDER").out.splitlines()
    account, price = (
        next(each for each in lines if name in each) for name in (" account ", " price ")
    )
    assert "optional" not in account and "optional" in price
