"""A package's steps, as the tools load them."""

from decimal import Decimal

import pytest

from helpers import package_from
from specwire.project.packages import load_package, schema_of
from specwire.project.steps import steps_of
from specwire_generator.model.steps import Block, Step, Steps, dump, load

pytestmark = pytest.mark.once


@pytest.mark.parametrize("name", ["spb_risk", "moex_twime", "kase_fast", "moex_fix"])
def test_every_message_has_steps_that_name_its_attributes(name):
    package = load_package(name)
    messages = schema_of(package).messages
    blocks = steps_of(package).messages
    assert {b.name: b.msgid for b in blocks} == {
        name: info.msgid for name, info in messages.items() if info.msgid is not None
    }
    for block in blocks:
        own = {(step.name, step.attribute) for step in block.steps if not step.reserved}
        assert own <= {field[:2] for field in messages[block.name].fields}


@pytest.mark.parametrize("name", ["spb_risk", "moex_twime"])
def test_the_steps_of_a_fixed_block_name_each_byte_once(name):
    for block in steps_of(load_package(name)).blocks:
        at = 0
        for step in block.steps:
            assert step.offset == at
            at += 4 * (name == "spb_risk") if step.trailing else step.size * (step.fixed_count or 1)
        assert at == block.size


def test_values_keep_their_types():
    values = (0, "", b"", Decimal("1.50"), 0.5, '{"name":"""\\')
    steps = Steps("fast", (Block("A", tuple(Step("a", "text", initial=v) for v in values)),))
    assert repr(load(dump(steps))) == repr(steps)


def test_a_template_s_text_stays_text():
    package = package_from(
        """<templates xmlns="http://www.fixprotocol.org/ns/fast/td/1.1"><template name="A" id="1">
        <string name="a"><copy value='""\"\\'/></string></template></templates>""",
        ".xml",
    )
    (step,) = steps_of(package).messages[0].steps
    assert (step.operator, step.initial, step.slot) == ("copy", '"""\\', 0)
