protocol sbe_options  revision 1  encoding sbe big-endian  schema=7

component groupSize
  0  blockLength  uint16
  2  numInGroup   uint8

message Book  msgid=1  size=8
    0  Time    uint64  time=us  id=60
    -  Levels  group   dimension=groupSize
  > 0  Price   int64   exponent=int8
    -  Note    data    length=uint16  charset=utf-8
