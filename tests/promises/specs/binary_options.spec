protocol binary_options  revision 1  encoding binary little-endian

message Quote  msgid=10
  -  price  decn  scale=4
  -  size   int4  min=1  max=500
