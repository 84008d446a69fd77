"""`decode --lenient`: FIX messages with their faults, whether or not they decode."""

import io
import json
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from specwire_runtime import DecodeError
from specwire_runtime.fix_values import PASSWORD_TAGS
from specwire_runtime.schema import MASK, FieldInfo
from specwire_runtime.text import printable

from ..reading.capture import Report, Tally
from ..reading.capture.tally import OTHER_TYPES
from ..reading.fix_lenient import AsSent, LenientReader, Loose
from ..reading.inputs import all_rows, decode_fault, message_types
from ..reading.package_decoder import Codec
from ..reading.placed_messages import Options, Row
from .json_values import Printer
from .message_text import field_lines, heading, origin_of

_BYTES = FieldInfo("value", "value", "bytes")


class Lenient:
    def __init__(self, package: ModuleType, *, raw: bool, as_json: bool) -> None:
        self._reader, self._as_json = LenientReader(package), as_json
        self._printer = Printer(self._reader.schema, raw=raw, mask=not as_json)

    def rows(
        self,
        codec: Codec,
        file: io.BufferedIOBase,
        report: Report,
        options: Options,
        *,
        tally: Tally,
    ) -> Iterator[Row]:
        """Only bytes that are no message at all go to `report`."""
        wanted = message_types(codec.schema, options.messages)
        for row in all_rows(codec, file, report, options, tally):
            if isinstance(row[0], DecodeError) and not row[-1].startswith(b"8=FIX"):
                report(decode_fault(row))
                continue
            info = self._reader.message_info(row[-1])
            if not wanted or (info and info.type in wanted) or type(row[0]) in wanted:
                tally.messages += 1
                yield row
            else:
                tally.pass_over(*OTHER_TYPES)

    def __call__(self, file: str, row: Row) -> str:
        message = row[0]
        reading = self._reader.read(row[-1], message)
        faults = reading.faults
        if reading.info and reading.info.type is type(message):
            line = self._printer.message(message)
        else:
            faults = faults or [str(message)]
            fields = self._fields(reading.record)
            if reading.info is None:
                head = {"begin_string": reading.begin_string, "msgid": reading.msgid}
                fields = head | {"fields": fields.get("_unknown", [])}
            name = reading.info.name if reading.info else "UnknownMessage"
            line = {"message": name, "fields": fields}
        if self._as_json:
            line |= {"faults": faults} if faults else {}
            return json.dumps(line | origin_of(self._printer, file, row), ensure_ascii=False) + "\n"
        notes = "".join(f"  ! {printable(fault)}\n" for fault in faults)
        top = heading(self._printer, line["message"], file, row)
        return top + field_lines(line["fields"]) + notes

    def _fields(self, record: Loose) -> dict[str, Any]:
        fields = {field.name: self._value(field, value) for field, value in record.values.items()}
        if record.strays:
            fields["_unknown"] = [
                {"tag": tag, "value": self._stray(tag, data)} for tag, data in record.strays
            ]
        return fields

    def _value(self, field: FieldInfo, value: Any) -> Any:
        if isinstance(value, list):
            return [self._fields(entry) for entry in value]
        if not isinstance(value, AsSent):
            return self._printer.value(field, value)
        # Where a SOH was lost the value runs into the next field, which may be a password.
        start, equals, _ = value.data.partition(b"=")
        return self._stray(
            field.tag, start + b"=..." if equals and self._printer.mask else value.data
        )

    def _stray(self, tag: int, data: bytes) -> Any:
        secret = tag in PASSWORD_TAGS or self._reader.fields.get(tag, _BYTES).secret
        return MASK if secret and self._printer.mask else self._printer.value(_BYTES, data)
