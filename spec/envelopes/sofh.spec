envelope sofh  big-endian  format=1  "The Simple Open Framing Header"

prefix
  0  MessageLength  uint4  role=size  counts=all
  4  EncodingType   uint2  values=0xEB50,0x5BE0  "SBE 1.0, little-endian or big-endian"

envelope sofh  little-endian  format=1  "Its short form"

prefix
  0  MessageLength  uint2  role=size  counts=all
  2  EncodingType   uint2  values=0xCAFE,0xEB50  "CME's iLink 3, or B3"

envelope sofh  little-endian  format=1  "Binance's form"

prefix
  0  MessageLength  uint4  role=size  counts=all
  4  EncodingType   uint2  values=0xEB50
