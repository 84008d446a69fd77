import json

import pytest

from helpers import model_of, run
from plaza2_files import ini, json_lines, plaza2_file
from specwire_generator.diff import compare
from specwire_generator.language.printer import print_tables
from specwire_generator.language.problems import SpecError
from specwire_generator.language.sources import locate
from specwire_generator.loading import load, parse_spec, read_spec

pytestmark = pytest.mark.once

RELEASES = {"spectra-5": None, "spectra-6.2": "spectra-6.2", "spectra-9.9": "spectra-9.3-rebuilt"}


def imported(*files):
    files = [(name, text if isinstance(text, bytes) else text.encode()) for name, text in files]
    return parse_spec(files).protocol()


def layout(message):
    return message.size, [[f.name, f.type.name, f.offset, f.size] for f in message.fields]


def layouts(release):
    return json.loads(plaza2_file(f"layouts/{release}.json").read_text())["tables"]


def find(protocol, stream, table):
    listed = [name for t in protocol.topics if t.name == stream for name in t.messages]
    return max((m for m in protocol.messages if m.table == table), key=lambda m: m.name in listed)


def test_all_layouts_have_the_exchanges_sizes_and_offsets():
    checked, protocols = 0, {}
    for release, folder in RELEASES.items():
        for known in layouts(release):
            if known.get("file"):
                path = str(plaza2_file(f"schemes/{folder}/{known['file']}"))
                protocol = protocols[path] = protocols.get(path) or load(path)
                message = find(protocol, known["scheme"], known["table"])
            else:
                fields = " ".join(f"{name},{type}" for name, type, *_ in known["fields"])
                (message,) = imported(("a.ini", ini(**{known["table"]: fields}))).messages
            assert layout(message) == (known["size"], known["fields"])
            assert not known.get("file") or message.msgid == known.get("msgid")
            checked += 1
    assert checked == 211


def test_the_shipped_spec_agrees_with_schemetool_and_with_the_manual():
    shipped, manual = load("moex_plaza2"), load(str(plaza2_file("schemes/spectra-9.3-rebuilt")))
    known = [k for k in layouts("spectra-9.9") if k["table"] != "multileg_orders_log"]
    for table in known:
        ours = find(shipped, table["scheme"], table["table"])
        assert layout(ours) == (table["size"], table["fields"])
    for message in shipped.messages:
        stream = next((t.name for t in shipped.topics if message.name in t.messages), "")
        theirs = find(manual, stream.replace("AGGR5", "AGGR"), message.table)
        types = {(field.name, field.type.name) for field in theirs.fields}
        assert {(field.name, field.type.name) for field in message.fields} <= types
        if message.msgid:
            assert (layout(message), message.msgid) == (layout(theirs), theirs.msgid)
            assert message.replies == theirs.replies


@pytest.mark.parametrize("folder", ["forts-2012", "spectra-6.5", "spectra-undated"])
def test_a_folder_of_real_schemes_prints_as_tables_that_mean_the_same(folder):
    spec = read_spec(locate(str(plaza2_file(f"schemes/{folder}"))))
    assert compare(spec.protocol(), model_of(print_tables(spec.tables))) == []


def test_an_inline_scheme_has_the_layouts_of_its_file():
    for known in json_lines("scheme-strings.jsonl"):
        inline = imported(("inline.txt", known["string"] + "\n"))
        file = load(str(plaza2_file(known["file"])))
        facts = [
            [(m.name, m.msgid, m.replies, layout(m)) for m in p.messages] for p in (inline, file)
        ]
        assert facts[0] == facts[1]


@pytest.mark.parametrize("charset", ["cp1251", "utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_file_is_read_as_users_have_it(charset, line_end):
    text = """; Поток FORTS_POS_REPL - Позиции
[dbscheme:Mine]
; Позиции клиентов
table = position  ; a comment
[p2syslog]
logfile=x.log
[table:Mine:position]
Field=replID, i8
field=code,c7,,"a;b,c"
index=IDX,UNIQUE,replID
isSyncService=1
[table:Mine:unlisted]
field=a,z4
"""
    protocol = imported(("pos.ini", text.replace("\n", line_end).encode(charset)))
    (message,) = protocol.messages
    assert (message.description, message.size) == ("Позиции клиентов", 16)
    assert message.fields[1].default == "a;b,c"
    assert [(t.name, t.updates) for t in protocol.topics] == [("FORTS_POS_REPL", "replace")]


def test_each_line_may_have_its_own_charset():
    text = ini(a="x,i4").encode() + "; Цена\nfield=y,i4\n".encode()
    (message,) = imported(("a.ini", text + "; Объём\nfield=z,i4".encode("cp1251"))).messages
    assert [field.description for field in message.fields] == ["", "Цена", "Объём"]


def test_schemes_of_one_stream_make_one_topic_unless_they_disagree():
    def topics(second):
        texts = {"a.ini": ini(deal="x,i4"), "b.ini": second}
        files = ((name, f"; FORTS_AGGR##_REPL\n{text}") for name, text in texts.items())
        return {topic.name: topic.messages for topic in imported(*files).topics}

    assert topics(ini(deal="x,i4", beat="x,i4")) == {"FORTS_AGGR##_REPL": ("deal", "beat")}
    assert topics(ini(deal="x,i8")) == {"a_S": ("deal",), "b_S": ("b_S.deal",)}


def test_commands_with_no_replies_key_are_answered_by_the_reply_listed_after_them():
    ids = {"Add": 1, "CODHeartbeat": 2, "Move": 3, "MSG101": 101, "Other": 4, "MSG99": 99}
    text = ini(**dict.fromkeys(ids, "x,i4"))
    for name, msgid in ids.items():
        role = "reply" if "MSG" in name else "request"
        text = text.replace(f":{name}]", f":{name}]\nmsgid={msgid}\n{role}=1")
    replies = {m.name: m.replies for m in imported(("a.ini", text)).messages if m.replies}
    assert replies == {"Add": (101, 99), "Move": (101, 99)}


def test_the_files_of_2012_name_their_streams_and_replies():
    protocol = load(str(plaza2_file("schemes/forts-2012")))
    assert find(protocol, "", "FutDelOrder").replies == (102, 99, 100)
    (topic,) = (topic for topic in protocol.topics if topic.name == "FORTS_FUTTRADE_REPL")
    assert {"orders_log", "user_deal"} <= set(topic.messages)


def test_tables_of_one_name_share_a_message_only_if_they_are_alike():
    protocol = imported(
        ("x/fut.ini", ini(deal="replID,i8 a,i4", beat="replID,i8")),
        ("x/opt.ini", ini(deal="replID,i8 a,i8", beat="replID,i8")),
    )
    assert [(topic.name, topic.messages, topic.updates) for topic in protocol.topics] == [
        ("fut_S", ("deal", "beat"), "append"),
        ("opt_S", ("opt_S.deal", "beat"), "append"),
    ]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (ini(a="x,z8"), "a.ini:4:1: unknown type 'z8'; the types zN and wN are not supported"),
        (ini(a="x,d2.5"), "a.ini:4:1: unknown type 'd2.5'"),
        (ini(a="x"), "a.ini:4:1: a field is field=NAME,TYPE"),
        (ini(a="x,i1,,300"), "a.ini:4:1: 300 is out of range for i1"),
        (ini(a="x,i4 x,i4"), "a.ini:5:1: duplicate field 'x'"),
        (ini(a=""), "a.ini:3:1: a has no field"),
        (ini(a="x,c99999"), "at most 65535 fit"),
        (ini(a="x,i4") + "[table:S:a]", "a.ini:5:1: the section [table:S:a] is given twice"),
        (ini(a="x,i4") + "field", "a.ini:5:1: a line is KEY=VALUE"),
        ("[dbscheme:S]\ntable=a\n", "a.ini:2:1: there is no section [table:S:a]"),
        ("[table:S:a]\nfield=x,i4", "a.ini:1:1: there is no section [dbscheme:S] to list a"),
        (ini(a="x,i4") + "feild=y,i4", "a.ini:5:1: unknown key 'feild'; did you mean 'field'?"),
        ("[dbscheme:S]\ntabel=a\n", "a.ini:2:1: unknown key 'tabel'; did you mean 'table'?"),
        ("|STRING|XeNrtlUFPgzAUx", "the inline scheme is damaged"),
        ("|STRING|XeNrt\n|STRING|XeNrt", "a second one follows it"),
    ],
)
def test_a_fault_in_a_scheme_names_its_place(text, fault):
    with pytest.raises(SpecError) as raised:
        imported(("a.ini", text))
    assert fault in str(raised.value)


def test_stated_offsets_and_sizes_are_held_against_the_alignment():
    with pytest.raises(SpecError) as raised:
        model_of("protocol p revision 1 encoding plaza2\nmessage a size=9\n 0 x i1\n 1 y i8\n")
    assert [problem.cause for problem in raised.value.problems] == [
        "a is stated as 9 bytes, but its fields take 12",
        "y is stated at offset 1, but lies at 4",
    ]


def test_the_diff_of_two_real_releases_pairs_by_name_and_ignores_the_schemes_names():
    old, new = (plaza2_file(f"schemes/spectra-{release}") for release in ("6.2", "6.5"))
    changes = {(c.level.name, c.rule, c.where) for c in compare(load(str(old)), load(str(new)))}
    assert changes >= {
        ("wire", "message-id-changed", "ChangeClientParametersNextSession"),
        ("wire", "field-removed", "orders_log.id_ord"),
        ("compatible", "field-added", "orders_log.public_order_id"),
        ("compatible", "message-added", "AddOrder"),
        ("api", "message-renamed", "ChangeBFClientDefaultParametersNextSession"),
    }
    untouched = ("FutAddOrder", "heartbeat", "sys_events", "topics")
    assert [change for change in changes if change[2].startswith(untouched)] == []


def test_the_commands_take_a_scheme(tmp_path):
    (tmp_path / "pos.ini").write_text(ini(position="replID,i8 price,d16.5"))
    (tmp_path / "cgate.ini").write_text("[cgate]\nlog=p2:p2syslog\n")
    assert "message position  size=20\n" in run("import", tmp_path).out
    assert "answered by FORTS_MSG179" in run("explain", "moex_plaza2", "474").out
    record = "0700000000000000 0510800000000001190000 00"
    data = b"position\0\x14\0\0\0" + bytes.fromhex(record)
    lines = run("decode", tmp_path, "-", "--format", "jsonl", stdin=data).lines
    assert [line["fields"] for line in lines] == [{"replID": 7, "price": "-1.25000"}]
