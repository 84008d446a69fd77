# Model-transcribed from SPB Exchange's risk gateway specification.
# docs/protocols.md lists where the document is unclear and what was chosen.

protocol spb_risk  revision 1.16.3  encoding binary little-endian  format=1  "SPB Exchange risk gateway"

revisions
  1.14.2  "2021-02-04"
  1.15.0  "2021-08-04"
  1.15.1  "2021-10-01"
  1.15.2  "2021-10-25"
  1.15.3  "2021-12-21"
  1.15.4  "2022-05-23"
  1.16.0  "2022-06-09"
  1.16.1  "2023-02-08"
  1.16.2  "2023-03-02"
  1.16.3  "2023-06-29"

frame  size=12  source="table 2"
  0  size   uint2  role=size  "Bytes after the frame; int2 in the document, but never negative"
  2  msgid  int2   role=msgid  "Message type"
  4  seq    int8   "Number of an application message; 0 at session level"

topics
  Trades                           updates=append  messages=Transfer,ClearingTrade  "Clearing trades and transfers"
  Trades.Transfer                  updates=append  messages=Transfer  "Transfers alone; due to be withdrawn"
  Trades.Trade                     updates=append  messages=ClearingTrade  "Trades alone; due to be withdrawn"
  ExtraFeeTransfer                 updates=append  messages=ExtraFeeTransfer  since=1.16.0  "Regional duties and taxes"
  Pos.PositionUpdate               updates=replace  messages=PositionUpdate  "Clearing positions"
  Funds.FundsUpdate                updates=replace  messages=FundsUpdate  "Funds"
  RiskRates                        updates=append  messages=RiskRates  "Margin rates"
  RiskParams                       updates=replace  messages=RiskParams  "Risk parameters"
  Participants                     updates=replace  messages=User,OTCCode,ClearingAccount,Member,Client,ClientGroup  "Every participant directory"
  Participants.User                updates=replace  messages=User
  Participants.OTCCode             updates=replace  messages=OTCCode
  Participants.ClearingAccount     updates=replace  messages=ClearingAccount
  Participants.Member              updates=replace  messages=Member
  Participants.Client              updates=replace  messages=Client
  Participants.ClientGroup         updates=replace  messages=ClientGroup
  Instruments                      updates=replace  messages=Currency,CurrencyRate,Issue,Spot,OptionSeries,Option,Bond,BondAccruedInterest,TradeModes,Market,Instrument,TradingInstrumentStatus,TradingInstrumentLimits,BorrowingStatus  "Every instrument directory"
  Instruments.Currency             updates=replace  messages=Currency
  Instruments.CurrencyRates        updates=none  messages=CurrencyRate  "Cross rates, as a slice only"
  Instruments.Issue                updates=replace  messages=Issue
  Instruments.Spot                 updates=replace  messages=Spot
  Instruments.OptionSeries         updates=replace  messages=OptionSeries
  Instruments.Option               updates=replace  messages=Option
  Instruments.Bond                 updates=replace  messages=Bond
  Instruments.BondAccruedInterest  updates=replace  messages=BondAccruedInterest
  Instruments.TradeModes           updates=replace  messages=TradeModes
  Instruments.Market               updates=replace  messages=Market
  Instruments.Instrument           updates=replace  messages=Instrument
  SysProperties                    updates=replace  messages=SysProperties  "System information"
  RealizedVM                       updates=replace  messages=VarMargin  "Realised variation margin"
