<?xml version="1.0" encoding="UTF-8"?>
<!-- MADE UP for tests. This is not Moscow Exchange's IQS schema, which is not public. Its session
     messages follow TWIME's; its id, its quote messages and their layouts are invented. -->
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" package="made_up_iqs" id="999" version="1" byteOrder="littleEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <composite name="Decimal5">
      <type name="mantissa" primitiveType="int64"/>
      <type name="exponent" primitiveType="int8" presence="constant">-5</type>
    </composite>
    <type name="U32" primitiveType="uint32" presence="optional"/>
    <type name="U64" primitiveType="uint64" presence="optional"/>
    <type name="String7" primitiveType="char" length="7"/>
    <type name="String20" primitiveType="char" length="20"/>
    <enum name="Code" encodingType="uint8"><validValue name="Finished">0</validValue><validValue name="Other">1</validValue></enum>
    <enum name="SideEnum" encodingType="uint8"><validValue name="Buy">1</validValue><validValue name="Sell">2</validValue><validValue name="All">89</validValue></enum>
  </types>
  <sbe:message name="Establish" id="5000">
    <field name="Timestamp" id="1" type="U64"/>
    <field name="KeepaliveInterval" id="2" type="U32"/>
    <field name="Credentials" id="3" type="String20"/>
  </sbe:message>
  <sbe:message name="EstablishmentAck" id="5001">
    <field name="RequestTimestamp" id="4" type="U64"/>
    <field name="KeepaliveInterval" id="2" type="U32"/>
    <field name="NextSeqNo" id="5" type="U64"/>
  </sbe:message>
  <sbe:message name="EstablishmentReject" id="5002">
    <field name="RequestTimestamp" id="4" type="U64"/>
    <field name="EstablishmentRejectCode" id="6" type="Code"/>
  </sbe:message>
  <sbe:message name="Terminate" id="5003">
    <field name="TerminationCode" id="7" type="Code"/>
  </sbe:message>
  <sbe:message name="RetransmitRequest" id="5004">
    <field name="Timestamp" id="1" type="U64"/>
    <field name="FromSeqNo" id="8" type="U64"/>
    <field name="Count" id="9" type="U32"/>
  </sbe:message>
  <sbe:message name="Retransmission" id="5005">
    <field name="NextSeqNo" id="5" type="U64"/>
    <field name="RequestTimestamp" id="4" type="U64"/>
    <field name="Count" id="9" type="U32"/>
  </sbe:message>
  <sbe:message name="Sequence" id="5006">
    <field name="NextSeqNo" id="5" type="U64"/>
  </sbe:message>
  <sbe:message name="FloodReject" id="5007">
    <field name="Ticket" id="10" type="U64"/>
    <field name="PenaltyRemain" id="11" type="U32"/>
  </sbe:message>
  <sbe:message name="SessionReject" id="5008">
    <field name="Ticket" id="10" type="U64"/>
    <field name="RefTagID" id="12" type="U32"/>
    <field name="SessionRejectReason" id="13" type="Code"/>
  </sbe:message>
  <sbe:message name="PutQuote" id="8000">
    <field name="Ticket" id="10" type="U64"/>
    <field name="Price" id="14" type="Decimal5"/>
    <field name="SecurityID" id="15" type="U32"/>
    <field name="Qty" id="16" type="U32"/>
    <field name="TimeInForce" id="17" type="uint8"/>
    <field name="Side" id="18" type="SideEnum"/>
    <field name="Account" id="19" type="String7"/>
  </sbe:message>
  <sbe:message name="DeleteQuote" id="8001">
    <field name="Ticket" id="10" type="U64"/>
    <field name="SecondaryQuoteID" id="20" type="U64"/>
  </sbe:message>
  <sbe:message name="MoveQuote" id="8002">
    <field name="Ticket" id="10" type="U64"/>
    <field name="SecondaryQuoteID" id="20" type="U64"/>
    <field name="Price" id="14" type="Decimal5"/>
  </sbe:message>
  <sbe:message name="DeleteAllQuotes" id="8003">
    <field name="Ticket" id="10" type="U64"/>
    <field name="SecurityID" id="15" type="U32"/>
    <field name="Side" id="18" type="SideEnum"/>
    <field name="Account" id="19" type="String7"/>
  </sbe:message>
  <sbe:message name="QuoteResponse" id="9000">
    <field name="Ticket" id="10" type="U64"/>
    <field name="SecondaryQuoteID" id="20" type="U64"/>
  </sbe:message>
  <sbe:message name="QuoteReject" id="9001">
    <field name="Ticket" id="10" type="U64"/>
    <field name="RejectReason" id="21" type="U32"/>
  </sbe:message>
  <sbe:message name="DeleteAllResponse" id="9002">
    <field name="Ticket" id="10" type="U64"/>
    <field name="TotalAffectedQuotes" id="22" type="U32"/>
  </sbe:message>
</sbe:messageSchema>
