"""What the tools need to know of an encoding. They ask here, and never test its name."""

from dataclasses import dataclass

from specwire_runtime.schema import Schema


@dataclass(frozen=True)
class Traits:
    framed: bool = False
    """Each message starts with a header of fixed offsets."""
    versioned: bool = False
    """That header names the schema and its version, and a newer sender may add to a message."""
    tagged: bool = False
    """Messages are `tag=value` text that starts with `8=FIX`, and are found in logs too."""
    templated: bool = False
    """The codec takes a `framing`, and a stop-bit template id follows a presence map."""
    tabular: bool = False
    """A file is lines of text, and is read whole."""
    buffered: bool = False
    """Rows come in a library's buffers, which do not name their table, and never in packets."""
    headed: bool = False
    """A heading of ours names each record, unless a file has the bare records of one table."""

    @property
    def textual(self) -> bool:
        return self.tagged or self.tabular


_TRAITS = {
    "binary": Traits(framed=True),
    "sbe": Traits(framed=True, versioned=True),
    "fix": Traits(tagged=True),
    "fast": Traits(templated=True),
    "delimited": Traits(tabular=True),
    "plaza2": Traits(headed=True),
    "asts": Traits(buffered=True),
}
_PLAIN = Traits()


def traits_of(schema: Schema) -> Traits:
    """An encoding that is not listed is read as a plain stream of bytes."""
    return _TRAITS.get(schema.encoding, _PLAIN)
