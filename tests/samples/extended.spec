# SBE with a length in its frame, and with counts of groups and data.
protocol extended  revision 2  encoding sbe little-endian  schema=3  format=1

frame
   0  length       uint16  role=length
   2  blockLength  uint16  role=size
   4  templateId   uint8   role=msgid
   5  schemaId     uint8   role=schema
   6  version      uint8   role=version
   7  numGroups    uint8   role=groups
   8  numData      uint8   role=data
   9  lane         int8

component groupSize
  0  blockLength       uint8
  1  numInGroup        uint8
  2  numGroups         uint8
  3  numVarDataFields  uint8

component Pair
  -  low   int8  optional
  -  high  int8

message Book  msgid=1
    -  Time    int32     time=ms
    -  Pair    Pair      optional  null=first
    -  Sizes   int8[2]   optional  null=-1
    -  Unit    int32     exponent=-2  constant=1.5
    -  Rates   float[2]  since=2
    -  Levels  group     dimension=groupSize
  > -  Name    char[3]   optional
  > -  Note    data      length=uint8  charset=cp1251
    -  Later   group     dimension=groupSize  since=2
  > -  Size    uint8
    -  Blob    data      length=uint8
