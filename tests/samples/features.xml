<?xml version="1.0" encoding="UTF-8"?>
<!-- The parts of SBE 1.0 that TWIME does not use. -->
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" package="features" id="7" version="2" byteOrder="bigEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <composite name="groupSizeEncoding">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="numInGroup" primitiveType="uint16"/>
    </composite>
    <composite name="Text">
      <type name="length" primitiveType="uint8"/>
      <type name="varData" primitiveType="uint8" length="0" characterEncoding="UTF-8"/>
    </composite>
    <composite name="Blob">
      <type name="length" primitiveType="uint32"/>
      <type name="varData" primitiveType="uint8" length="0"/>
    </composite>
    <composite name="Floating">
      <type name="mantissa" primitiveType="int32" presence="optional"/>
      <type name="exponent" primitiveType="int8"/>
    </composite>
    <composite name="Month">
      <type name="year" primitiveType="uint16"/>
      <type name="month" primitiveType="uint8" presence="optional" offset="3"/>
      <ref name="side" type="Side"/>
    </composite>
    <type name="Venue" primitiveType="char" length="4" presence="constant">XMPL</type>
    <type name="Pair" primitiveType="int16" length="2"/>
    <type name="Digest" primitiveType="uint8" length="3"/>
    <enum name="Side" encodingType="char">
      <validValue name="Buy">B</validValue>
      <validValue name="Sell">S</validValue>
    </enum>
    <set name="Bits" encodingType="uint64">
      <choice name="Low">0</choice>
      <choice name="High">63</choice>
    </set>
  </types>
  <sbe:message name="Quote" id="1" blockLength="40">
    <field name="Venue" id="1" type="Venue"/>
    <field name="Kind" id="2" type="Side" presence="constant" valueRef="Side.Sell"/>
    <field name="Price" id="3" type="Floating"/>
    <field name="Month" id="4" type="Month" offset="6"/>
    <field name="Pair" id="5" type="Pair"/>
    <field name="Digest" id="6" type="Digest"/>
    <field name="Bits" id="7" type="Bits"/>
    <field name="Rate" id="8" type="double" presence="optional"/>
    <field name="Size" id="9" type="uint32" sinceVersion="2"/>
    <group name="Legs" id="10">
      <field name="Ratio" id="11" type="int8"/>
      <group name="Fills" id="12"><field name="Amount" id="13" type="float"/></group>
      <data name="Note" id="14" type="Text"/>
    </group>
    <data name="Extra" id="15" type="Blob" sinceVersion="2"/>
  </sbe:message>
  <sbe:message name="Ping" id="2"/>
</sbe:messageSchema>
