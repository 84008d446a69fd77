<?xml version="1.0" encoding="UTF-8"?>
<!-- Every FAST 1.1 type under every operator that applies to it. -->
<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1">
  <template name="Shared">
    <uInt32 name="Number"><increment/></uInt32>
    <string name="Venue" presence="optional"><constant value="X"/></string>
  </template>
  <template name="Int32" id="1" dictionary="template">
    <templateRef name="Shared"/>
    <int32 name="Plain"/>
    <int32 name="PlainOptional" presence="optional"/>
    <int32 name="Constant"><constant value="-5"/></int32>
    <int32 name="ConstantOptional" presence="optional"><constant value="-5"/></int32>
    <int32 name="Default"><default value="-5"/></int32>
    <int32 name="DefaultOptional" presence="optional"><default/></int32>
    <int32 name="Copy"><copy/></int32>
    <int32 name="CopyOptional" presence="optional"><copy value="-5"/></int32>
    <int32 name="Delta"><delta/></int32>
    <int32 name="DeltaOptional" presence="optional"><delta value="-5"/></int32>
    <int32 name="Increment"><increment/></int32>
    <int32 name="IncrementOptional" presence="optional"><increment value="-5"/></int32>
  </template>
  <template name="UInt32" id="2" dictionary="template">
    <templateRef name="Shared"/>
    <uInt32 name="Plain"/>
    <uInt32 name="PlainOptional" presence="optional"/>
    <uInt32 name="Constant"><constant value="5"/></uInt32>
    <uInt32 name="ConstantOptional" presence="optional"><constant value="5"/></uInt32>
    <uInt32 name="Default"><default value="5"/></uInt32>
    <uInt32 name="DefaultOptional" presence="optional"><default/></uInt32>
    <uInt32 name="Copy"><copy/></uInt32>
    <uInt32 name="CopyOptional" presence="optional"><copy value="5"/></uInt32>
    <uInt32 name="Delta"><delta/></uInt32>
    <uInt32 name="DeltaOptional" presence="optional"><delta value="5"/></uInt32>
    <uInt32 name="Increment"><increment/></uInt32>
    <uInt32 name="IncrementOptional" presence="optional"><increment value="5"/></uInt32>
  </template>
  <template name="Int64" id="3" dictionary="template">
    <templateRef name="Shared"/>
    <int64 name="Plain"/>
    <int64 name="PlainOptional" presence="optional"/>
    <int64 name="Constant"><constant value="-5"/></int64>
    <int64 name="ConstantOptional" presence="optional"><constant value="-5"/></int64>
    <int64 name="Default"><default value="-5"/></int64>
    <int64 name="DefaultOptional" presence="optional"><default/></int64>
    <int64 name="Copy"><copy/></int64>
    <int64 name="CopyOptional" presence="optional"><copy value="-5"/></int64>
    <int64 name="Delta"><delta/></int64>
    <int64 name="DeltaOptional" presence="optional"><delta value="-5"/></int64>
    <int64 name="Increment"><increment/></int64>
    <int64 name="IncrementOptional" presence="optional"><increment value="-5"/></int64>
  </template>
  <template name="UInt64" id="4" dictionary="template">
    <templateRef name="Shared"/>
    <uInt64 name="Plain"/>
    <uInt64 name="PlainOptional" presence="optional"/>
    <uInt64 name="Constant"><constant value="5"/></uInt64>
    <uInt64 name="ConstantOptional" presence="optional"><constant value="5"/></uInt64>
    <uInt64 name="Default"><default value="5"/></uInt64>
    <uInt64 name="DefaultOptional" presence="optional"><default/></uInt64>
    <uInt64 name="Copy"><copy/></uInt64>
    <uInt64 name="CopyOptional" presence="optional"><copy value="5"/></uInt64>
    <uInt64 name="Delta"><delta/></uInt64>
    <uInt64 name="DeltaOptional" presence="optional"><delta value="5"/></uInt64>
    <uInt64 name="Increment"><increment/></uInt64>
    <uInt64 name="IncrementOptional" presence="optional"><increment value="5"/></uInt64>
  </template>
  <template name="Decimal" id="5" dictionary="template">
    <templateRef name="Shared"/>
    <decimal name="Plain"/>
    <decimal name="PlainOptional" presence="optional"/>
    <decimal name="Constant"><constant value="1.50"/></decimal>
    <decimal name="ConstantOptional" presence="optional"><constant value="1.50"/></decimal>
    <decimal name="Default"><default value="1.50"/></decimal>
    <decimal name="DefaultOptional" presence="optional"><default/></decimal>
    <decimal name="Copy"><copy/></decimal>
    <decimal name="CopyOptional" presence="optional"><copy value="1.50"/></decimal>
    <decimal name="Delta"><delta/></decimal>
    <decimal name="DeltaOptional" presence="optional"><delta value="1.50"/></decimal>
  </template>
  <template name="String" id="6" dictionary="template">
    <templateRef name="Shared"/>
    <string name="Plain"/>
    <string name="PlainOptional" presence="optional"/>
    <string name="Constant"><constant value="AB"/></string>
    <string name="ConstantOptional" presence="optional"><constant value="AB"/></string>
    <string name="Default"><default value="AB"/></string>
    <string name="DefaultOptional" presence="optional"><default/></string>
    <string name="Copy"><copy/></string>
    <string name="CopyOptional" presence="optional"><copy value="AB"/></string>
    <string name="Delta"><delta/></string>
    <string name="DeltaOptional" presence="optional"><delta value="AB"/></string>
    <string name="Tail"><tail/></string>
    <string name="TailOptional" presence="optional"><tail value="AB"/></string>
  </template>
  <template name="Unicode" id="7" dictionary="template">
    <templateRef name="Shared"/>
    <string charset="unicode" name="Plain"/>
    <string charset="unicode" name="PlainOptional" presence="optional"/>
    <string charset="unicode" name="Constant"><constant value="AB"/></string>
    <string charset="unicode" name="ConstantOptional" presence="optional"><constant value="AB"/></string>
    <string charset="unicode" name="Default"><default value="AB"/></string>
    <string charset="unicode" name="DefaultOptional" presence="optional"><default/></string>
    <string charset="unicode" name="Copy"><copy/></string>
    <string charset="unicode" name="CopyOptional" presence="optional"><copy value="AB"/></string>
    <string charset="unicode" name="Delta"><delta/></string>
    <string charset="unicode" name="DeltaOptional" presence="optional"><delta value="AB"/></string>
    <string charset="unicode" name="Tail"><tail/></string>
    <string charset="unicode" name="TailOptional" presence="optional"><tail value="AB"/></string>
  </template>
  <template name="ByteVector" id="8" dictionary="template">
    <templateRef name="Shared"/>
    <byteVector name="Plain"/>
    <byteVector name="PlainOptional" presence="optional"/>
    <byteVector name="Constant"><constant value="4142"/></byteVector>
    <byteVector name="ConstantOptional" presence="optional"><constant value="4142"/></byteVector>
    <byteVector name="Default"><default value="4142"/></byteVector>
    <byteVector name="DefaultOptional" presence="optional"><default/></byteVector>
    <byteVector name="Copy"><copy/></byteVector>
    <byteVector name="CopyOptional" presence="optional"><copy value="4142"/></byteVector>
    <byteVector name="Delta"><delta/></byteVector>
    <byteVector name="DeltaOptional" presence="optional"><delta value="4142"/></byteVector>
    <byteVector name="Tail"><tail/></byteVector>
    <byteVector name="TailOptional" presence="optional"><tail value="4142"/></byteVector>
  </template>
  <template name="Structure" id="20">
    <decimal name="Split" presence="optional">
      <exponent><default value="-2"/></exponent><mantissa><copy/></mantissa>
    </decimal>
    <decimal name="Cents">
      <exponent><constant value="-2"/></exponent><mantissa><delta/></mantissa>
    </decimal>
    <group name="Maybe" presence="optional"><int32 name="Inner"><copy/></int32></group>
    <group name="Always"><int32 name="Bare"/></group>
    <sequence name="Outer" presence="optional">
      <length name="NoOuter"><copy/></length>
      <templateRef name="Shared"/>
      <sequence name="Deeper"><string name="Word"><delta/></string></sequence>
    </sequence>
  </template>
  <template name="Envelope" id="21">
    <uInt32 name="Before"><copy/></uInt32>
    <templateRef/>
    <uInt32 name="After"><copy/></uInt32>
  </template>
</templates>
