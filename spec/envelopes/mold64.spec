envelope mold64  big-endian  format=1  "Nasdaq's MoldUDP64"

packet
   0  Session         alpha10
  10  SequenceNumber  uint8    role=sequence  first
  18  MessageCount    uint2    role=count  none=0xFFFF  "0 is a heartbeat; 0xFFFF ends the session"

prefix
  0  MessageLength  uint2  role=size
