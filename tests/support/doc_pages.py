import re


def blocks(page, language):
    """The fenced code blocks of one language in a Markdown file."""
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))
