from hypothesis import HealthCheck, settings

# Seeded, and with no deadline: a verdict must not depend on the day or on the machine's load.
settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Workers must agree on the tests' ids, and gzipped bytes hold the time of their making."""
    return argname if isinstance(val, bytes) else None
