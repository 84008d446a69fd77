# The parts of the binary encoding that no shipped protocol uses.
protocol kinds  revision 1  encoding binary big-endian  format=1

frame
  0  size   uint2  role=size  counts=all
  2  msgid  ascii2  role=msgid
  4  venue  alpha3
  7  sent   time4

flags Marks int1
  0x1  One
  0x4  Four

enum Side uint1
  1  Buy
  2  Sell

component Leg
  -  side   alpha2  spaces=left
  -  codes  int3[]
  -  sides  Side[]
  -  key    ascii4  secret

message Wide  msgid=W
  -  signed    int9
  -  unsigned  uint9
  -  marks     Marks
  -  large     uint8  exponent=2
  -  day       int4   time=s
  -  floating  decn   scale=40

message Groups  msgid=GR
  -  first   Leg
  -  legs    Leg[]
  -  marks   Marks[]
  -  prices  dec2[]
  -  days    time4[]
  -  note    char[]
  -  hidden  Leg[]   secret
  -  digest  bytes2
