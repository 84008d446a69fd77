"""Tab-separated files need no plan: the runtime reads and writes them from the schema."""

from ...targets.python.codec import Codec


class DelimitedCodec(Codec):
    IMPORTS = {"specwire_runtime": ["delimited"]}

    def exports(self) -> dict[str, list[str]]:
        return {
            "specwire_runtime.delimited": ["Fault"],
            ".decoding": ["check_file", "results"],
            ".encoding": ["file_name"],
        }
