"""Tab-separated files need no plan: the runtime reads and writes them from the schema."""

from ...targets.python.codec import Codec
from .validator import DelimitedValidator


class DelimitedCodec(Codec):
    IMPORTS = {"specwire_runtime": ["delimited"]}

    def file_rules(self) -> dict[str, list[str]]:
        """By class, the statements for its rules that are marked `file`."""
        validators = (DelimitedValidator(self.package, cls) for cls in self.package.known)
        return {each.cls.name: lines for each in validators if (lines := each.file_lines())}

    def exports(self) -> dict[str, list[str]]:
        return {
            "specwire_runtime.delimited": ["Fault"],
            ".decoding": ["check_file", "results"],
            ".encoding": ["file_name"],
        }
