"""QuickFIX data dictionaries: one file, or an application's with its FIXT transport's."""

from pathlib import PurePath

from ...language.importing import Offer, XmlImporter
from ...language.syntax import Row
from .dictionary import Dictionary
from .transport import fill_in, join, standard_transport
from .versions import APPLICATION_VERSIONS
from .xml_slips import mend


class QuickFixImporter(XmlImporter):
    READS = "a QuickFIX dictionary"
    ROOTS = ("fix",)

    @classmethod
    def prepare(cls, offer: Offer) -> None:
        mend(offer)

    def tables(self) -> list[Row]:
        own = Dictionary(self.document, self.offer.name)
        others = [Dictionary(o.xml, o.name) for o in self.offer.beside if self.accepts(o) and o.xml]
        partners = [other for other in others if other.is_transport != own.is_transport]
        if own.is_transport and partners:
            return []
        tables, begin = own.read(), f"{own.kind}.{own.version}"
        if partners:
            transport = partners[0]
            join(tables, transport.read())
            begin = f"FIXT.{transport.version}"
            for extra in partners[1:]:
                extra.document.report(extra.document.root, "a spec has one FIXT dictionary")
        elif own.version.startswith("5"):
            begin = "FIXT.1.1"
            if fill_in(tables, standard_transport(self.offer.problems)):
                cause = (
                    "FIXT.1.1's standard header and session messages stand in for those that this"
                    f" dictionary lacks; to use a venue's own, name both files:"
                    f" {PurePath(self.offer.name).name}+FIXT11.xml"
                )
                self.document.warn(self.document.root, cause)
        release = own.version + f" SP{own.service_pack}" * (own.service_pack not in ("0", ""))
        application = APPLICATION_VERSIONS.get(release) if begin.startswith("FIXT") else None
        heading = self.document.heading(
            None,
            own.version,
            "fix",
            begin=begin,
            application=application,
            repeats=True,
            micros=True,
        )
        return tables.spec(heading)
