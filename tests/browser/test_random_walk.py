from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.support.walk import walk


def test_a_short_random_walk_loses_nothing(visit):
    short = settings(
        max_examples=2,
        stateful_step_count=8,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(walk(lambda address, second=False: visit(address)), settings=short)
