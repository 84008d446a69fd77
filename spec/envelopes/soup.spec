# S and U hold a message. A accepts a login, and gives the number of the next S.
# L, J and + are a login, its refusal and a debug text. H, R, Z and O are empty.

envelope soup  big-endian  format=1  "Nasdaq's SoupBinTCP"

prefix
   0  PacketLength    uint2    role=size  counts=rest
   2  PacketType      alpha1   role=type  values=S,U,A,L,J,+,H,R,Z,O  carries=S,U  numbered=S  ignores=L,J,+
   3  Session         alpha10  reserved  if PacketType = A
  13  SequenceNumber  alpha20  role=sequence  first  if PacketType = A
