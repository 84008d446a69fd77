"""Turns spec tables and exchanges' XML into code, docs and diffs.

The command line is the supported way in; these modules may change between releases.
"""
