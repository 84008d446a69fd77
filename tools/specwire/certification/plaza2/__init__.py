"""The suite `plaza2`: appendix 1 of the procedure for CGate, and section 2.

checklist   the tests and their titles
exam        the script
watch       what the simulator shows of a program
client      our own client, as the script's subject
running     the command's side
"""
