"""Checks of what a request did to the client's orders."""

from functools import partial

from .checks import Awaited, Check, Scene
from .expectations import Doubt, moscow_date, show
from .order_trail import Placed, Sweep
from .wiretap import Event

_EVERYTHING = {
    "SecurityID": ("security_id", (0,)),
    "SecurityGroup": ("security_group", ("", "%")),
    "Symbol": ("symbol", ()),
    "ClOrdLinkID": ("cl_ord_link_id", (0,)),
    "Side": ("side", (89, "Y")),
    "Flags": ("flags", (0x30, 0x40)),
}
"""A mass cancel's filters, with the values that let every order through."""


def _narrowing(request: Event) -> str:
    return ", ".join(
        f"{name} {show(value)}"
        for name, (attribute, widest) in _EVERYTHING.items()
        if (value := request.get(attribute)) is not None and value not in widest
    )


def _listed(orders: list[Placed]) -> str:
    names = ", ".join(str(order.request.get("cl_ord_id")) for order in orders[:5])
    return names + ", ..." * (len(orders) > 5)


def _same_day(first: Event, second: Event) -> bool:
    if first.time_ns is None or second.time_ns is None:
        return True
    return moscow_date(first.time_ns) == moscow_date(second.time_ns)


def _gone(kind: str, scene: Scene) -> str | None:
    """For a mass cancel's answer. The orders' own reports may come before it, or after."""
    sweep, request = scene.trail.sweeps.get(scene.event), scene.earlier[-1:]
    if sweep is None or not request:
        return "this is not the answer to a mass cancel"
    narrowing, account = _narrowing(request[0]), request[0].get("account")
    if sweep.blind:
        return Doubt("the recording lacks messages, so which orders were resting is not known")
    mine = [
        order
        for order in sweep.left
        if order.kind in (kind, None) and _same_day(order.request, scene.event)
        if not account or order.request.get("account") == account
        # One of an earlier connection may have been cancelled with it, unheard.
        if narrowing or order.request.connection is request[0].connection
    ]
    left = [order for order in mine if order.kind]
    unreported = (scene.event.get("total_affected_orders") or 0) - sweep.removed
    by_hand = [
        order
        for order in left
        if order.ended_by and order.ended_by.get("cl_ord_id") in scene.trail.single_cancels
    ]
    counted = scene.event.get("total_affected_orders") is not None
    if by_hand or (left and counted and unreported < len(left)):
        cause = f"the mass cancel of {kind}s left {_listed(by_hand or left)} resting"
        return cause + f": it was narrowed to {narrowing}" * bool(narrowing)
    if (narrowing or not counted) and (left := [order for order in left if not order.ended_by]):
        return Awaited(f"the cancellation of {_listed(left)}")
    if unknown := [order for order in mine if not order.kind and not order.ended_by]:
        name = scene.trail.instrument_of(unknown[0].request)
        return Doubt(f"an order in {name} was left, and no --instrument says what {name} is")
    return None


def _some_gone(scene: Scene) -> str | None:
    """Of a test's mass cancels together, since its futures may all have traded."""
    sweeps: list[tuple[Event, Sweep]] = [
        (event, sweep)
        for event in (*scene.earlier, scene.event)
        if (sweep := scene.trail.sweeps.get(event))
    ]
    for event, sweep in sweeps:
        count = event.get("total_affected_orders")
        ended = sweep.removed or any(order.ended_by for order in sweep.left)
        if count or (count is None and ended):
            return None
    if any(event.get("total_affected_orders") is None and sweep.left for event, sweep in sweeps):
        return Awaited("the cancellation of an order")
    return "no order was cancelled: have some resting when you send the requests"


def _changes(scene: Scene) -> str | None:
    event, order = scene.event, scene.trail.find(scene.event)
    if order and (order.price, order.quantity) == (event.get("price"), event.get("order_qty")):
        return "it changes neither the price nor the size"
    return None


def _repriced(scene: Scene) -> str | None:
    """For a replace's answer."""
    price = scene.event.get("price")
    asked = scene.earlier[-1].get("price") if scene.earlier else None
    if None not in (price, asked) and price != asked:
        return f"Price is {show(price)}, but must be the request's ({show(asked)})"
    return None


def _same_account(scene: Scene) -> str | None:
    order, named = scene.trail.find(scene.event), scene.event.get("account")
    if order and named and named != (placed := order.request.get("account")):
        return f"Account is {named}, but must be the order's ({placed})"
    return None


ORDER_CHECKS = {
    "futures-gone": Check(partial(_gone, "future"), lasting=True),
    "options-gone": Check(partial(_gone, "option"), lasting=True),
    "some-gone": Check(_some_gone, lasting=True),
    "same-account": Check(_same_account),
    "changes": Check(_changes),
    "repriced": Check(_repriced),
}
