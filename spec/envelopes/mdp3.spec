envelope mdp3  little-endian  format=1  "CME's MDP 3.0"

packet
  0  MsgSeqNum    uint4  role=sequence
  4  SendingTime  uint8  time=ns

prefix
  0  MsgSize  uint2  role=size  counts=all
