"""`specwire certify asts-bridge`."""

from collections.abc import Iterator
from contextlib import closing

from specwire_generator.language.problems import UsageError

from ...project.packages import load_package
from ...simulators.asts import ACCOUNT, USER, AstsSimulator
from ..asked import Asked
from ..native.running import introduce, open_stage
from ..results import Sheet
from ..stage import Simulated
from .client import OwnClient
from .exam import BridgeExam
from .sheet import new_sheet


def run(asked: Asked) -> Iterator[Sheet]:
    login, protocol = asked.login or USER, asked.value("--interface")
    if (asked.login or protocol) and not asked.listen:
        raise UsageError("--login and --interface go with --listen")
    sheet, package = new_sheet(), load_package(protocol or "moex_asts")
    with open_stage(asked, sheet, AstsSimulator) as stage:
        try:
            simulator = AstsSimulator(package, logins={login: None}, clock=stage.clock)
        except ValueError as error:
            raise UsageError(str(error)) from None
        if not (
            "ORDERS" in simulator.interface.tables and "ORDER" in simulator.interface.transactions
        ):
            raise UsageError(f"--interface {protocol}: the suite needs ORDERS and ORDER")
        sheet.facts.login, sheet.facts.more["account"] = login, ACCOUNT
        stage.serve(simulator)
        if isinstance(stage, Simulated):
            with closing(OwnClient(simulator, stage)) as client:
                stage.add(client)
                BridgeExam(sheet, stage, simulator, client, asked.wait).run()
        else:
            exam = BridgeExam(sheet, stage, simulator, None, asked.wait)
            user = f"USERID={login} with any password, INTERFACE={simulator.interface.name}"
            listed = (
                f"{each.board} {each.code} at {each.price}, step {each.step:f}"
                for each in simulator.market.securities
            )
            introduce(asked, sheet, simulator, f"{user}, account {ACCOUNT}", "; ".join(listed))
            exam.run()
    yield sheet
