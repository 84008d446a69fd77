"""What the suites of the gateways with a C library share.

exam      a script that causes things, waits for the program, and judges its trace of calls
running   the script on simulated time with our client, or on real time under `--listen`
"""
