protocol quotes  revision 2  encoding binary little-endian
revisions
  1
  2

message Quote  msgid=10  size=22  from=server
   0  symbol  ascii12
  12  board   int2     since=2
  14  price   dec8
