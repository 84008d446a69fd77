"""ASTS Bridge's buffers, read and written from a package's schema. Nothing here is public.

layout    the fields of a table or a request, as a package or a server has them
cells     one value as fixed-width text, and back
scales    how many decimals a price has
buffers   a buffer cut into rows, and a row into cells
reading   rows and requests as messages
writing   messages as text
"""
