# An envelope of your own: specwire decode examples/itch50.spec FILE --header examples/length-prefix.spec

envelope length_prefix  big-endian  format=1  "Two bytes of length before each message"

prefix
  0  Length  uint2  role=size
