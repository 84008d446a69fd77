"""The suite `asts-bridge`: a program is judged by its calls into the stand-in for mtesrl.

sheet      the tests
conduct    those that any call may pass or fail
pace       how often a connection asks for data
exam       the script
client     our own client, as the script's subject
running    the command's side
"""
