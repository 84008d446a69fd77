"""Every spb_risk message against bytes packed here, at the offsets that the document prints.

The layouts were transcribed apart from spec/, and share no code with the generator.
A cell is OFFSET:TYPE. 1, 2, 4 and 8 are integers of that size, tN is text in N bytes,
d2, d8 and dn are decimals, and [TYPE] is an offset/count pair. Reserved fields are left out.
"""

# ruff: noqa: E501

import dataclasses
import re
import struct
from decimal import Decimal
from itertools import count

import pytest

from helpers import shared
from specwire_protocols import spb_risk

# fmt: off
COMPONENTS = {
    "instrument": (6, "0:2 2:4"),
    "header": (22, "0:4 4:8 12:8 20:2"),
    "user": (20, "0:t20"),
    "gate": (46, "0:8 8:2 10:t20 30:t16"),
    "account": (36, "0:4 4:t16 20:t16"),
    "entity": (21, "0:4 4:t16 20:1"),
    "deal": (20, "0:d8 8:8 16:4"),
    "otccodes": (32, "0:t16 16:t16"),
    "clr": (85, "0:8 8:8 16:8 24:8 32:d8 40:dn 49:dn 58:1 59:dn 68:dn 77:8"),
    "repo": (126, "0:8 8:8 16:8 24:8 32:8 40:8 48:d8 56:d8 64:dn 73:dn 82:dn 91:d8 99:1 100:dn 109:dn 118:8"),
    "coupon": (16, "0:8 8:d8"),
    "xaccount": (36, "0:2 2:2 4:t16 20:t16"),
    "xclient": (18, "0:2 2:t16"),
    "xinstrument": (61, "0:instrument 6:t17 23:t17 40:t17 57:status"),
    "extra": (11, "0:2 2:dn"),
    "status": (4, "0:1"),
    "otc": (18, "0:t16 16:2"),
    "period": (30, "0:8 8:8 16:2 18:4 22:[underlying] 26:[2]"),
    "move": (43, "0:8 8:8 16:4 20:4 24:1 25:1 26:8 34:dn"),
    "underlying": (15, "0:4 4:dn 13:2"),
    "param": (20, "0:2 11:dn"),
    "address": (52, "0:2 2:1 4:t48"),
}
ASSET = "0:header 22:4 26:t33 59:t65 124:t129 253:t9"
MESSAGES = {
    "Transfer": (802, 117, "0:header 22:t16 38:account 74:move"),
    "ClearingTrade": (814, 236, "0:header 22:t16 38:account 74:instrument 80:8 88:d8 96:d8 104:otccodes 136:4 140:t24 164:t12 176:t5 181:8 189:8 197:t20 217:2 219:1 220:[deal] 224:[clr] 228:[repo] 232:[move]"),
    "ExtraFeeTransfer": (865, 101, "0:header 22:account 58:8 66:1 67:8 75:8 83:8 91:1 92:dn"),
    "PositionUpdate": (851, 124, "0:header 22:entity 43:8 51:8 59:4 63:4 67:dn 76:dn 85:dn 94:dn 103:dn 112:8 120:[extra]"),
    "FundsUpdate": (852, 79, "0:header 22:entity 43:dn 52:dn 61:dn 70:dn"),
    "RiskRates": (810, 78, "0:header 22:8 30:8 38:4 42:4 46:8 54:d8 62:d8 70:d8"),
    "RiskParams": (860, 49, "0:header 22:entity 45:[param]"),
    "User": (911, 137, "0:header 22:t16 38:2 40:8 48:t16 64:1 65:t16 81:t16 97:t16 113:[t16] 117:[otc] 121:8 129:8"),
    "OTCCode": (902, 242, "0:header 22:t16 38:2 40:t65 105:t129 234:8"),
    "ClearingAccount": (903, 305, "0:header 22:t16 38:8 46:t65 111:t129 240:1 241:t16 257:1 258:1 259:8 267:t16 283:t16 299:2 301:[xaccount]"),
    "Member": (904, 259, "0:header 22:8 30:t33 63:2 65:t65 130:t129"),
    "Client": (905, 272, "0:header 22:t16 38:8 46:t65 111:t129 240:1 241:1 242:1 243:t16 259:[xclient] 263:[t16] 267:1 268:4"),
    "ClientGroup": (906, 246, "0:header 22:t16 38:8 46:t65 111:t129 240:1 241:1 242:[t16]"),
    "Currency": (931, 278, f"{ASSET} 262:d8 270:t7 277:1"),
    "CurrencyRate": (974, 54, "0:header 22:4 26:[char] 30:4 34:4 38:d8 46:8"),
    "Issue": (932, 486, f"{ASSET} 262:d8 270:t33 303:t7 310:t33 343:t65 408:t9 417:d8 425:t9 434:dn 443:1 444:8 452:t33 485:1"),
    "Spot": (933, 293, f"{ASSET} 262:8 270:8 278:2 280:4 284:d8 292:1"),
    "OptionSeries": (980, 301, f"{ASSET} 262:d8 270:8 278:8 286:4 290:1 291:1 292:1 293:d8"),
    "Option": (981, 276, "0:header 22:4 26:4 30:t33 63:t65 128:t129 257:t9 266:d2 274:1 275:1"),
    "Bond": (935, 498, f"{ASSET} 262:d8 270:t33 303:t7 310:8 318:[coupon] 322:t33 355:t65 420:t9 429:d8 437:t9 446:dn 455:1 456:8 464:t33 497:1"),
    "BondAccruedInterest": (937, 30, "0:header 22:4 26:[coupon]"),
    "TradeModes": (942, 222, "0:header 22:2 24:t65 89:t129 218:1 219:1 220:1 221:1"),
    "Market": (936, 220, "0:header 22:4 26:t65 91:t129"),
    "Instrument": (973, 339, "0:header 22:4 26:t33 59:t65 124:t129 253:status 257:t4 261:1 262:d8 270:d8 278:2 280:2 282:2 284:1 285:[d8] 289:t17 306:[period] 310:[xinstrument] 314:d8 322:d8 330:1 331:2 333:1 334:1 335:4"),
    "TradingInstrumentStatus": (2031, 96, "0:header 22:instrument 28:1 32:t64"),
    "TradingInstrumentLimits": (2032, 42, "0:header 22:4 26:d8 34:d8"),
    "BorrowingStatus": (2033, 27, "0:header 22:4 26:1"),
    "SysProperties": (864, 30, "0:header 22:4 26:[char]"),
    "VarMargin": (830, 93, "0:header 22:account 58:8 66:dn 75:dn 84:dn"),
    "Hello": (1, 32, "0:t16 16:t16"),
    "Report": (2, 134, "0:2 2:t128 130:[address]"),
    "Login": (8001, 37, "0:t16 16:t16 32:1 33:4"),
    "Logon": (8101, 24, "0:8 8:8 16:t8"),
    "Heartbeat": (8103, 0, ""),
    "ResendRequest": (8005, 16, "0:8 8:8"),
    "ResendReport": (8105, 2, "0:2"),
    "SequenceReset": (8004, 8, "0:8"),
    "GapFill": (8106, 8, "0:8"),
    "Logout": (8002, 16, "0:t16"),
    "Reject": (8102, 45, "0:8 8:2 10:2 12:t33"),
    "TopicRequest": (301, 101, "0:user 20:t64 84:8 92:8 100:1"),
    "TopicCancel": (302, 88, "0:user 20:t64 84:4"),
    "TopicReport": (401, 134, "0:gate 46:t64 110:4 114:2 116:2 118:8 126:8"),
    "TopicReject": (402, 142, "0:gate 46:t64 110:4 114:2 116:2 118:8 126:8 134:8"),
    "LimitRequest": (501, 67, "0:user 20:8 28:entity 49:1 50:8 58:dn"),
    "LimitReport": (601, 102, "0:gate 46:8 54:entity 75:1 76:8 84:dn 93:dn"),
    "RejectReport": (201, 91, "0:gate 46:2 48:2 50:t33"),
    "YieldConversionRequest": (514, 36, "0:user 20:instrument 26:1 27:1 28:d8"),
    "YieldConversionReport": (614, 70, "0:gate 46:instrument 52:1 53:1 54:d8 62:d8"),
    "CashExerciseRequest": (522, 68, "0:user 20:8 28:account 64:4"),
    "CashExerciseReport": (622, 95, "0:gate 46:8 54:account 90:1 91:4"),
    "EquityConversionRequest": (523, 68, "0:user 20:8 28:account 64:4"),
    "EquityConversionReport": (623, 95, "0:gate 46:8 54:account 90:1 91:4"),
}
# fmt: on


class Packer:
    """Gives every field a value of its own that fills its bytes."""

    def __init__(self, name, backwards):
        msgid, size, layout = MESSAGES[name]
        self.body, self.numbers, self.backwards = bytearray(size), count(1), backwards
        self.values, groups = self.block(layout, 0)
        self.groups(groups)
        self.frame = struct.pack("<hhq", len(self.body), msgid, 77) + self.body

    def block(self, layout, base):
        groups, values = [], []
        for offset, kind in (cell.split(":") for cell in layout.split()):
            values.append(self.value(kind, base + int(offset), groups))
        return values, groups

    def value(self, kind, at, groups):
        number = next(self.numbers) % 100 + 1
        if kind in COMPONENTS:
            values, inner = self.block(COMPONENTS[kind][1], at)
            groups += inner
            return values
        if kind.startswith("["):
            groups.append((at, kind[1:-1], []))
            return "пара" if kind == "[char]" else groups[-1][2]
        if kind.startswith("t"):
            value = f"T{number:03}".ljust(200, "x")[: int(kind[1:]) - 1]
            data = value.encode()
        elif kind.startswith("d"):
            places, mantissa = number % 9 if kind == "dn" else int(kind[1]), -number * (2**56 - 1)
            value = Decimal(f"{mantissa}E-{places}")
            data = struct.pack("<q", mantissa) + bytes([places] * (kind == "dn"))
        else:
            data = bytes([number] * int(kind))
            value = int.from_bytes(data, "little")
        self.body[at : at + len(data)] = data
        return value

    def groups(self, groups):
        for pair, kind, entries in reversed(groups) if self.backwards else groups:
            first, inner = len(self.body), []
            struct.pack_into("<hh", self.body, pair, first - pair, 8 if kind == "char" else 2)
            if kind == "char":
                self.body += "пара".encode()
                continue
            size = COMPONENTS[kind][0] if kind in COMPONENTS else int(kind.lstrip("td"))
            self.body += bytes(2 * size)
            entries += [self.value(kind, first + index * size, inner) for index in (0, 1)]
            self.groups(inner)


def nested(value):
    if dataclasses.is_dataclass(value):
        names = (f.name for f in dataclasses.fields(value))
        return [nested(getattr(value, n)) for n in names if n != "seq" and "unknown" not in n]
    return [nested(item) for item in value] if isinstance(value, list) else value


def test_the_table_holds_every_message():
    names = {cls.__name__ for cls in spb_risk.Message.__args__}
    assert (names - {"UnknownMessage"}, len(MESSAGES)) == (set(MESSAGES), 53)


@pytest.mark.parametrize("name", MESSAGES)
def test_a_message_reads_and_writes_the_documents_layout(name):
    packed = Packer(name, backwards=False)
    message = spb_risk.decode(packed.frame)
    assert (type(message).__name__, message.seq, message.unknown) == (name, 77, b"")
    assert nested(message) == packed.values
    assert spb_risk.encode(message, check=False) == packed.frame


@pytest.mark.parametrize("name", [name for name, row in MESSAGES.items() if row[2].count("[") > 1])
def test_group_data_may_lie_in_any_order(name):
    packed = Packer(name, backwards=True)
    assert nested(spb_risk.decode(packed.frame)) == packed.values


def test_the_error_codes_and_message_ids_are_the_documents():
    text = (shared("..") / "documents" / "spb-risk-gateway.txt").read_text(encoding="utf-8")
    appendix = text[text.index("\n0 Ok") : text.index("\n7001 ") + 7]
    assert set(spb_risk.ERRORS) == set(map(int, re.findall(r"(?m)^(\d+) \S", appendix)))
    assert len(spb_risk.ERRORS) == 195
    # The scan breaks one heading inside the word.
    printed = set(map(int, re.findall(r"(?:msg|\n)id=(\d+),", text)))
    assert printed == {msgid for msgid, _, _ in MESSAGES.values()}
