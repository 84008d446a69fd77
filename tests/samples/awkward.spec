protocol 2nd-class  revision "1 \"\"\" \\"  encoding fast  "Ends in a quote \""

enum None string  "\"\"\" + __import__('os').abort() + \"\"\""
  a  None     "A line\nand another\\"
  b  name
  c  1st
  d  _hidden_
  e  title
  f  "é"
  g  a

flags Decimal uInt32
  0x1  class

message 0  msgid=1  "type: ignore"
  - Yield   decimal  "# fmt: off"
  - type    None
  - None    int32    "\u0000\u2028"
  - self    int32
  - int     int32
  - list    sequence
  > - str   string   constant="\"\\\n"
  > - in    int32
  - OrderID Decimal
  - OrderId int32    optional
  - "Цена"  int32
  - "if"    int32

message X-OLR-CURR  msgid=2
message X_OLR_CURR  msgid=3
message Message     msgid=4
message decode      msgid=5
