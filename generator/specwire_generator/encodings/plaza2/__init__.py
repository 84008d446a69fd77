"""The records that the CGate library of Plaza II hands over: table rows, commands and replies."""
