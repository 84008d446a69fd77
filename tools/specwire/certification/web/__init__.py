"""The suites `clearing` and `spfi`: appendix 7 of the procedure. The tests are rows of spec/web.

exam      judges what the simulator saw, and drives our own client
running   the command's side
"""
