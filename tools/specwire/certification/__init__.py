"""Moscow Exchange's certification, behind `specwire certify`. Nothing here is public.

scenarios, expectations   the tests, read from spec/certification
wire, trail, observer     (with progress) bytes become events, and events tick tests off
exchange, performer       the simulators' side, and our own client
drill, subjects, feeds    the recovery suite
stage                     simulated or real time
running, results, reports putting a run together, and what comes of it
"""
