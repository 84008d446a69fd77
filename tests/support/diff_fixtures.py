"""A small spec in each encoding, and edits to it with the changes that they must give."""

# ruff: noqa: E501

BINARY = """protocol p revision 1 encoding binary
enum Side int1
 1 Buy
 2 Sell
enum Spare int1
 1 One
component Money
 - units int8
component Lot
 - size int4
message Order msgid=1 from=client
 - side Side
 - price Money
 - note ascii8
message Fill msgid=2 from=server keys=id
 - id int4
 - gap int2 reserved
 - lots Lot[]
 - cost Money
topics
 Fills messages=Fill updates=replace
errors
 1 "Bad"
"""
SBE = """protocol p revision 2 encoding sbe schema=1
component Head
 - blockLength uint16
 - numInGroup uint8
message Order msgid=1 from=client
 - Id uint32
 - Price int64 exponent=-2
message Book msgid=2 from=server
 - Time uint64
 - Levels group dimension=Head
 > - Size int32
"""
FAST = """protocol p revision 1 encoding fast
message A msgid=1
 35 Type string constant=A
 34 Number uInt32 increment
 55 Symbol string copy
 - Rows sequence
 > 270 Price decimal optional
message B msgid=2
 55 Symbol string copy
"""
FIX = """protocol p revision 1 encoding fix
component Head role=header
 49 Sender String
component Party
 448 PartyID String
 452 Role Int
message Order msgid=D from=client
 - Head include
 11 Id String20
 38 Size Int optional
 rule Size required if Id = X
message Report msgid=8 from=server
 - Head include
 17 ExecID String
 58 Text String optional
 453 Parties Party[] optional
"""
FILES = """protocol p revision 1 encoding delimited
component Head
 - kind c9 role=type
component Asked
 - name c5
component Told
 - code int
message ASK from=client
 - head Head
 - rows Asked[]
message TELL from=server
 - head Head
 - rows Told[]
"""

# fmt: off
PLAZA2 = """protocol p revision 1 encoding plaza2
topics
 POS messages=position,beat updates=replace
 PART messages=beat updates=replace
message position
 - replID i8
 - code c7
 - xpos i8
message beat
 - replID i8
message Order msgid=400 from=client replies=99
 - amount i4
 - ext_id i4 default=0
"""
EDITS = [
    (PLAZA2, "default=0", "default=1", "api field-default-changed Order.ext_id"),
    (PLAZA2, "msgid=400", "msgid=401", "wire message-id-changed Order"),
    (PLAZA2, "replies=99", "replies=99,100", "wire message-behaviour-changed Order"),
    (PLAZA2, " - amount i4", " - amount i4\n - hedge i1", "wire field-added Order.hedge"),
    (PLAZA2, " - code c7", " - day t\n - code c7", "compatible field-added position.day"),
    (PLAZA2, " - code c7\n - xpos i8", " - xpos i8\n - code c7", ""),
    (PLAZA2, "code c7", "code c12", "wire field-type-changed position.code"),
    (PLAZA2, "xpos", "pos", "wire field-removed position.xpos; compatible field-added position.pos"),
    (PLAZA2, " POS ", " Mine ", ""),
    (PLAZA2, "position,beat", "position", "wire topic-changed topics.POS"),
    (BINARY, "binary", "binary big-endian", "wire encoding-changed p"),
    (BINARY, "enum Side", "frame\n - size int4 role=size\n - id int2 role=msgid\nenum Side",
     "wire frame-changed p"),
    (BINARY, "topics", "message New msgid=3\ntopics", "compatible message-added New"),
    (BINARY, "Order msgid=1", "Request msgid=1", "api message-renamed Request"),
    (BINARY, "msgid=1", "msgid=7", "wire message-id-changed Order"),
    (BINARY, "keys=id", "keys=id,cost", "wire message-behaviour-changed Fill"),
    (BINARY, "msgid=1", "msgid=1 session", "wire message-behaviour-changed Order"),
    (BINARY, "Money", "Cash", "api type-renamed Cash"),
    (BINARY, "Side", "Direction", "api type-renamed Direction"),
    (BINARY, "enum Spare int1\n 1 One\n", "", "api type-removed Spare"),
    (BINARY, "note ascii8", "note ascii8\n - more int1", "wire field-added Order.more"),
    (BINARY, "cost Money", "cost Money\n - more int1", "compatible field-added Fill.more"),
    (BINARY, " - id int4", " - more int1\n - id int4", "wire field-added Fill.more"),
    (BINARY, "gap int2 reserved", "more int2", "compatible field-added Fill.more"),
    (BINARY, "units int8", "units int8\n - more int1", "wire field-added Money.more"),
    (BINARY, "size int4", "size int4\n - more int1", "wire field-added Lot.more"),
    (BINARY, " - note ascii8\n", "", "wire field-removed Order.note"),
    (BINARY, "note ascii8", "comment ascii8", "api field-renamed Order.comment"),
    (BINARY, "note ascii8", "note ascii8 attr=text", "api field-renamed Order.note"),
    (BINARY, "id", "id", ""),
    (BINARY, " - side Side\n - price Money\n - note ascii8",
     " - note ascii8\n - side Side\n - price Money", "wire field-moved Order.note"),
    (BINARY, "units int8", "units dec2", "wire field-type-changed Money.units"),
    (BINARY, "units int8", "units time8n", "api field-type-changed Money.units"),
    (BINARY, "enum Side", "flags Side", "wire field-type-changed Order.side"),
    (BINARY, "gap int2", "gap int4", "wire padding-changed Fill"),
    (BINARY, "units int8", "units int8 min=0", "wire limit-narrowed Money.units"),
    (BINARY, "id int4", "id int4 min=0", "compatible limit-narrowed Fill.id"),
    (BINARY, " 2 Sell", " 2 Sell\n 3 Short", "compatible value-added Side.Short"),
    (BINARY, " 2 Sell\n", "", "wire value-removed Side.Sell"),
    (BINARY, "2 Sell", "2 Offer", "api value-renamed Side.Offer"),
    (BINARY, "2 Sell", "3 Sell", "wire value-changed Side.Sell"),
    (BINARY, "note ascii8", "note ascii8 secret", "compatible annotation-changed Order.note"),
    (BINARY, "errors", " More messages=Fill\nerrors", "compatible topic-added topics.More"),
    (BINARY, " Fills messages=Fill updates=replace\n", "", "wire topic-removed topics.Fills"),
    (BINARY, "replace", "append", "wire topic-changed topics.Fills"),
    (BINARY, '"Bad"', '"Bad"\n 2 "Worse"', "compatible error-added errors.2"),
    (BINARY, ' 1 "Bad"\n', "", "compatible error-removed errors.1"),
    (BINARY, '"Bad"', '"Wrong"', "compatible error-changed errors.1"),
    (SBE, "schema=1", "schema=2", "wire encoding-changed p"),
    (SBE, "=-2", "=-2\n - More int8 optional since=2", "compatible field-added Order.More"),
    (SBE, "=-2", "=-2\n - More int8 since=2", "api field-added Order.More"),
    (SBE, "=-2", "=-2\n - More int8 optional", "wire field-added Order.More"),
    (SBE, "Size int32", "Size int32\n > - More int8", "compatible field-added Book.Levels.More"),
    (SBE, "Size int32", "Size int32\n - Note data since=2", "wire field-added Book.Note"),
    (SBE, "=-2", "=-3", "wire field-type-changed Order.Price"),
    (SBE, "numInGroup uint8", "numInGroup uint16", "wire field-type-changed Book.Levels"),
    (SBE, "Id uint32", "Id uint32 optional", "compatible field-presence-changed Order.Id"),
    (SBE, "Id uint32", "Id uint32 optional null=0", "wire field-presence-changed Order.Id"),
    (SBE, "Time uint64", "Time uint64 optional", "wire field-presence-changed Book.Time"),
    (FAST, " - Rows", " 1 More int32 optional\n - Rows", "wire field-added A.More"),
    (FAST, " - Rows", " 1 More int32 constant=1\n - Rows", "compatible field-added A.More"),
    (FAST, " 35 Type string constant=A\n", "", "api field-removed A.Type"),
    (FAST, "constant=A", "constant=X", "wire field-constant-changed A.Type"),
    (FAST, "increment", "increment=1", "wire field-operator-changed A.Number"),
    (FAST, "Rows sequence", "Rows sequence\n > - N length copy", "wire field-operator-changed A.Rows"),
    (FAST, "34 Number", "34 Count", "api field-renamed A.Count"),
    (FAST, "270 Price", "44 Price", "compatible field-tag-changed A.Rows.Price"),
    (FAST, "B msgid=2", "B msgid=2 dictionary=own", "wire field-dictionary-changed B.Symbol"),
    (FAST, "message B msgid=2\n 55 Symbol string copy\n", "", "wire message-removed B"),
    (FIX, " 38 Size", " 1 More Int optional\n 38 Size", "compatible field-added Order.More"),
    (FIX, " 38 Size", " 1 More Int\n 38 Size", "wire field-added Order.More"),
    (FIX, " 58 Text", " 1 More Int\n 58 Text", "compatible field-added Report.More"),
    (FIX, " 448", " 1 More Int optional\n 448", "wire field-added Party.More"),
    (FIX, "Role Int", "Role Int\n 58 Text String optional", "wire field-added Party.Text"),
    (FIX, "Sender String", "Sender String\n 50 Desk String optional", "compatible field-added Head.Desk"),
    (FIX, " 58 Text String optional\n", "", "api field-removed Report.Text"),
    (FIX, " 17 ExecID String\n", "", "wire field-removed Report.ExecID"),
    (FIX, " 17 ExecID String\n 58 Text String optional", " 58 Text String optional\n 17 ExecID String", ""),
    (FIX, "17 ExecID", "18 ExecID", "wire field-tag-changed Report.ExecID"),
    (FIX, "ExecID String", "ExecID String optional", "wire field-presence-changed Report.ExecID"),
    (FIX, "Text String optional", "Text String", "compatible field-presence-changed Report.Text"),
    (FIX, "String20", "String10", "wire limit-narrowed Order.Id"),
    (FIX, "String20", "String30", "compatible limit-widened Order.Id"),
    (FIX, "= X", "= X\n rule Size != 0", "wire rule-added Order.Size"),
    (FIX, " rule Size required if Id = X\n", "", "compatible rule-removed Order.Size"),
    (FIX, "Size", "Amount", "api field-renamed Order.Amount"),
    (FILES, "name c5", "name c5\n - more c1 optional", "compatible field-added Asked.more"),
    (FILES, "name c5", "name c5\n - more c1", "wire field-added Asked.more"),
    (FILES, "code int", "code int\n - more c1 optional", "wire field-added Told.more"),
    (FILES, "ASK from", "ASK prefix=Q from", "wire message-behaviour-changed ASK"),
]
# fmt: on
