"""Keeps a spec's text as text in Markdown."""

import re


def escape(text: str) -> str:
    """Safe in a paragraph, a heading, a list item and a table cell."""
    text = re.sub(r"\s", " ", text).strip()
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    text = re.sub(r"[\\`*\[\]<>|&~#$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
    return re.sub(
        r"^(?:[-+=](?= |$|[-=])|\d+[.)](?= |$))", lambda m: f"{m[0][:-1]}\\{m[0][-1]}", text
    )
