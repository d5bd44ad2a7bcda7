import pytest

from spacecraft_mpc.cli import simulate


@pytest.mark.parametrize(("quiet_time", "is_shown"), [(0.0, True), (1e6, False)])
def test_only_a_long_simulation_shows_its_progress(cli, monkeypatch, quiet_time, is_shown):
    monkeypatch.setattr(simulate, "_QUIET_TIME", quiet_time)
    status, output, errors = cli("simulate", "cubesat_6u", "--set", "simulation.duration=30")
    assert (status, "151/151" in errors, "151/151" in output) == (0, is_shown, False)
