"""Moscow Exchange's certification, behind `specwire certify`. Nothing here is public.

scenarios, expectations           the tests, read from spec/certification
wire, trail, observer, progress   bytes become events, and events tick tests off
exchange                          the simulators' side
performer, requests               our own client
drill, subjects, feeds            the recovery suite
stage                             simulated or real time
arguments, settings, running      putting a run together
results, reports                  what comes of it
"""
