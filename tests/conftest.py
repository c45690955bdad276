from hypothesis import HealthCheck, settings

# Seeded, and with no deadline: a verdict must not depend on the day or on the machine's load.
settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")
