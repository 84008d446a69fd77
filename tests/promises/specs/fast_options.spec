protocol fast_options  revision 1  encoding fast

message Start  msgid=1  reset
  34  Number  uInt32  increment=1

message Update  msgid=2  dictionary=template
  34  Number  uInt32  increment=1
  55  Symbol  string  optional  copy  key=Ticker  dictionary=global
