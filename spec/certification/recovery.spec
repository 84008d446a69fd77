# The five failures that section 2 of Moscow Exchange's certification procedure lists, numbered in
# its order. It gives no steps: these are ours. With no protocol, a step names an action.

suite recovery  modes=fix,drop-copy,twime,spb-risk,feed  format=1  source="section 2"  "Recovery"

test 1  "The network is cut"
   1  client  logon
   2  client  order      modes=fix,twime
   3  system  order      modes=drop-copy
   4  client  subscribe  modes=spb-risk
   5  system  cut
   6  system  trade
   7  client  logon
   8  client  subscribe  modes=spb-risk
   9  client  catch-up
  10  client  agree
  11  client  order      modes=fix,twime

test 2  "The client restarts"
   1  client  logon
   2  client  order      modes=fix,twime
   3  system  order      modes=drop-copy
   4  client  subscribe  modes=spb-risk
   5  client  stop
   6  system  trade
   7  client  logon
   8  client  subscribe  modes=spb-risk
   9  client  catch-up
  10  client  agree
  11  client  order      modes=fix,twime

test 3  "The exchange restarts, with a reload"
   1  client  logon
   2  client  order      modes=fix,twime
   3  system  order      modes=drop-copy
   4  client  subscribe  modes=spb-risk
   5  system  reload
   6  system  trade
   7  client  logon
   8  client  subscribe  modes=spb-risk
   9  client  catch-up
  10  client  agree
  11  client  order      modes=fix,twime

test 4  "The exchange restarts, with no reload"
   1  client  logon
   2  client  order      modes=fix,twime
   3  system  order      modes=drop-copy
   4  client  subscribe  modes=spb-risk
   5  system  restart
   6  system  trade
   7  client  logon
   8  client  subscribe  modes=spb-risk
   9  client  catch-up
  10  client  agree
  11  client  order      modes=fix,twime

test 5  "The backup server takes over"
   1  client  logon
   2  client  order      modes=fix,twime
   3  system  order      modes=drop-copy
   4  client  subscribe  modes=spb-risk
   5  system  fail-over
   6  system  trade
   7  client  logon
   8  client  subscribe  modes=spb-risk
   9  client  catch-up
  10  client  agree
  11  client  order      modes=fix,twime
