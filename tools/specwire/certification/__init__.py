"""Moscow Exchange's certification, behind `specwire certify`. Nothing here is public.

registry, asked                            which suites exist, and what the command line wants
scenarios, steps, expectations, own_names  the tests, read from spec/certification
checks, effects                            demands that no field can state
gateway, gateways/                         all that is one gateway's own
wiretap, order_trail, observer, progress   bytes become events, and events tick tests off
exchange                                   the simulators' side
performer, requests                        our own client
drill, drill_clients, feeds                the recovery suite
stage                                      simulated or real time
live, arguments, settings, running         putting a run together
recorded, recordings/                      the same for a run that has already happened
results, evidence, reports, report_page    what comes of it, with twime_log
"""
