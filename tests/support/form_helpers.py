"""Spreadsheets that another library wrote, and answers written by hand."""

import io

import xlsxwriter


def workbook(*rows, more=None, name="Лист1"):
    """A cell is a value, or a value and its number format. `more` gets the book and the sheet."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                value, shape = cell if isinstance(cell, tuple) else (cell, None)
                sheet.write(at, column, value, shape and book.add_format({"num_format": shape}))
        if more:
            more(book, sheet)
    return data.getvalue()


def answer(*rows, kind="GROUP_CLIENT", accepted=0, echo=None):
    lines = [
        f"15.01.26\tB1\tBEXEM\tFIRM\tANSWER_{kind}\t{len(rows)}\t{accepted}",
        echo or f"15.01.26\tA1\tFIRM\tBEXEM\t{kind}\t{len(rows)}\t\t",
    ]
    text = "".join(f"{line}\r\n" for line in (*lines, *rows, ""))
    return text.encode("cp1251", "surrogateescape")
