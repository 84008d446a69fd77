# Model-transcribed from Moscow Exchange's certification procedure of 15 November 2019.
# It lists these checks without numbers or steps; docs/mfix.md says what was chosen.

suite mfix  protocol=moex_mfix  modes=trade,trade-capture,drop-copy  format=1  source="appendix 4"  "MFIX Transactional"

test 1  modes=trade  "Place and cancel an order, with no badly formed request"
  1  client  NewOrderSingle      check=well-formed-so-far
  2  system  ExecutionReport     if ExecType = New
  3  client  OrderCancelRequest  order=1
  4  system  ExecutionReport     check=well-formed  if ExecType = Canceled

test 2  modes=trade  "Place an order from a client's account, with the client's code"
  1  client  NewOrderSingle   check=client-code
  2  system  ExecutionReport  check=code-kept  if ExecType = New

test 3  "Ask for what was missed, after the session is restored"
  1  client  ResendRequest  check=missed,in-pieces,resent

test 4  modes=trade  "Change the password"
  1  client  Logon  check=new-password  if NewPassword present
  2  system  Logon  check=password-changed

test 5  modes=trade  "Change the language"
  1  client  Logon  check=language  if LanguageID present
  2  system  Logon  check=language-changed
